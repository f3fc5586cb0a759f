version: 2
updates:
  - package-ecosystem: cargo
    directories: [/, /bench, /fuzz]
    schedule:
      interval: weekly
    # Compatible updates come in one pull request. Each major one gets its own.
    groups:
      compatible:
        update-types: [minor, patch]

  # .ci/api is left out on purpose. Its `public-api` must read the JSON of our pinned rustdoc, so the
  # two are updated together, by hand.

  - package-ecosystem: pip
    directory: /.ci
    schedule:
      interval: monthly
    groups:
      python-tools:
        patterns: ["*"]

  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: monthly
    groups:
      actions:
        patterns: ["*"]

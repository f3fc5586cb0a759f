# Looks for security advisories on our dependencies. They appear without any change here, so this
# also runs each week, and stands apart from the checks that a change must pass.
name: Advisories

on:
  schedule:
    - cron: "17 5 * * 1"
  pull_request:
    paths: ["**/Cargo.lock", deny.toml]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  advisories:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          generate-run-shell: false
      - run: bash .ci/check-dependencies advisories

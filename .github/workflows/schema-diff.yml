# Puts what a pull request changes in the schemas into its summary.
name: Schema diff

on:
  pull_request:
    paths: ["schemas/**"]

permissions:
  contents: read

jobs:
  report:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      # This checks out the merge commit, whose first parent is the base branch.
      - uses: actions/checkout@v5
        with:
          fetch-depth: 2
      - run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - run: cargo --locked xtask diff HEAD^1 schemas --format markdown >> "$GITHUB_STEP_SUMMARY"

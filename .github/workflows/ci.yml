name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      # One fixed version, since clippy's lints and the format of rustdoc's JSON change with each.
      - run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      # The scripts install their own tools, with these. The runner has a browser already.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: 17
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          generate-run-shell: false
      # The publisher's files are not ours to publish, so a public runner does not have them.
      - run: bash .ci/run --without-shared

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    env:
      CARGO_INCREMENTAL: 0
      CARGO_PROFILE_DEV_DEBUG: false
    steps:
      # Git for Windows converts line ends by default. With that on, this tests .gitattributes too.
      - run: git config --global core.autocrlf true
      - uses: actions/checkout@v5
      - run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: cargo --locked xtask regen --check
      - run: >-
          cargo test --locked --tests --no-fail-fast
          --package ucri2-cli --package ucri2-client --package ucri2-sandbox
      - name: Run the Python control room
        run: |
          python -m pip install --requirement .ci/requirements.txt
          PATH=$PWD/target/debug:$PATH
          grep -E '^(ucri2 schema --all|datamodel-codegen) ' docs/other-languages.md | bash -eu
          python examples/python-control-room/run.py

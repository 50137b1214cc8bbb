name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  gates:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
      # The runner is not root, so .ci/run has skipped this. It uses sudo by itself.
      - run: .ci/slurm target/debug/sim

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: macos-latest, python: "3.14" }
          - { os: windows-latest, python: "3.13" }
          - { os: ubuntu-24.04-arm, python: "3.10" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: cargo test --locked
      - run: PYTHON=python .ci/python

  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - name: Build with the rust-version of Cargo.toml
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal
          cargo "+$version" check --locked --workspace

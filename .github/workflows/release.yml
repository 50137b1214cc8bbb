# Builds wheels, a source archive and plain binaries, and keeps them as artifacts of the run.
# It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs the glibc that it was built with or a later one, so these two are old.
          - { os: ubuntu-22.04, name: linux-x86_64 }
          - { os: ubuntu-22.04-arm, name: linux-aarch64 }
          - { os: macos-15-intel, name: macos-x86_64 }
          - { os: macos-latest, name: macos-aarch64 }
          - { os: windows-latest, name: windows-x86_64, suffix: .exe }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the binary, and try it
        run: |
          cargo install --locked --path . --root installed
          installed/bin/sim scenarios/eight-nodes.ron --out "$RUNNER_TEMP/of-binary"
          mkdir dist
          # An archive keeps the permission to run it, which an artifact would lose.
          tar czf dist/sim-${{ matrix.name }}.tar.gz LICENSE src/report/fonts/LICENSE -C installed/bin sim${{ matrix.suffix }}
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist
          manylinux: auto
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python examples/gp.py
          sim scenarios/eight-nodes.ron --out "$RUNNER_TEMP/of-wheel"
          cmp "$RUNNER_TEMP/of-binary/trials.csv" "$RUNNER_TEMP/of-wheel/trials.csv"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  source:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: dist

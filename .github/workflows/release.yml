# Builds the Tcl archive and the wheel for each system, and keeps them as artifacts.
name: release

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
          # An old system, so that the library asks for an old C library.
          - os: ubuntu-22.04
          - os: windows-latest
          - os: macos-latest
            platform: macosx-11.0-arm64
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable
      - if: runner.os == 'Windows'
        run: choco install make
      - run: make dist PYTHON=python
      - if: matrix.platform
        run: echo "_PYTHON_HOST_PLATFORM=${{ matrix.platform }}" >> "$GITHUB_ENV"
      - run: python -m pip install build && python -m build --sdist --wheel --outdir target/dist
      - if: runner.os == 'Linux'
        run: |
          python -m pip install auditwheel patchelf
          auditwheel repair --wheel-dir target/dist target/dist/*-linux_*.whl
          rm target/dist/*-linux_*.whl
      - uses: actions/upload-artifact@v4
        with:
          name: ferrotype-${{ matrix.os }}
          path: target/dist/*

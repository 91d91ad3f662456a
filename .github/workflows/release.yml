# Builds the Tcl archive and the wheel for each system, tries them, and keeps them as artifacts.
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
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-latest, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable

      - name: Build and try, on Linux
        if: runner.os == 'Linux'
        run: |
          make dist wheel
          tools/apt-install xvfb
          target/venv/bin/auditwheel show target/dist/*.whl
          tools/with-display target/venv/bin/python tools/try_release.py target/dist

      - if: runner.os != 'Linux'
        uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Windows'
        run: choco install make
      - name: Build and try, elsewhere
        if: runner.os != 'Linux'
        run: |
          make dist PYTHON=python
          python -m pip install build
          python -m build --sdist --wheel --outdir target/dist
          python tools/try_release.py target/dist

      - name: Try the source archive
        if: matrix.os == 'ubuntu-24.04'
        run: |
          sdist=$(find target/dist -name '*.tar.gz' ! -name '*-linux-*')
          target/venv/bin/pip install --force-reinstall "$sdist"
          target/venv/bin/python -m ferrotype info doc/viewer.png

      - uses: actions/upload-artifact@v4
        with:
          name: ferrotype-${{ matrix.os }}
          path: |
            target/dist/*.whl
            target/dist/*-*-*.tar.gz
            ${{ matrix.os == 'ubuntu-24.04' && 'target/dist/*.tar.gz' || '' }}

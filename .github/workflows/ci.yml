name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      OMP_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -e ".[test]"
      - run: python -m playwright install --with-deps chromium
      - run: python -m pytest -n 3 --dist worksteal

  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint test-lowest

  download:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
      - run: make windows
      - uses: actions/upload-artifact@v4
        with:
          name: BRISE-windows
          path: dist/*-windows.zip

  start-the-download:
    needs: download
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: BRISE-windows
      - run: Expand-Archive BRISE-*-windows.zip unpacked
      - run: >-
          unpacked/python/python.exe -I -m brise run assets/demos/pbc.csv --group status --levels died alive
          --primary overall --report report.pdf --report report.docx
      - run: |
          Start-Process "unpacked/Start BRISE.cmd" "--no-browser --port 8600"
          curl.exe --fail --retry 30 --retry-delay 2 --retry-connrefused http://127.0.0.1:8600

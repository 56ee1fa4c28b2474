# Tests on Windows and macOS. Untried: it has not yet run on GitHub, and gaitkit has not yet run
# on these systems. Tests that need the real recordings are skipped.
name: systems

on:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint constraints.txt --editable '.[test]'
      - name: From simulated recordings to a report, twice
        run: |
          gaitkit simulate --study transitions --subjects 2 --out walking
          gaitkit check walking
          gaitkit run walking --out results --jobs 2
          gaitkit run walking --out results 2>&1 | grep "Nothing to do"
      # With CI set, a skipped test would be a failure.
      - run: CI= python -m pytest -m "not slow"

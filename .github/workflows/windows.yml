name: Windows
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test-and-build:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python build_scripts/check.py
      - run: choco install nsis --yes --no-progress
      - run: python build_scripts/build.py
      - run: dist/Repairscope/repairscope.exe self-test --screenshots screenshots
      - uses: actions/upload-artifact@v4
        with:
          name: Repairscope
          path: |
            dist/*.zip
            dist/*.exe
            screenshots/*.png

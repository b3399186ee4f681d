name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - name: Install the programs that some tests drive
        run: |
          apt-get update -qq
          apt-get install -y -qq --no-install-recommends libreoffice-calc graphviz chromium
      # Other projects' data is not in this repository. With CI=true, the tests on it would fail.
      - name: Run every check
        run: CI=false .ci/run

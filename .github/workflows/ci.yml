name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    # Side by side, so that lint, types and unit tests answer first.
    name: ${{ matrix.part }}
    strategy:
      fail-fast: false
      matrix:
        part: [unit, e2e]
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      # The oldest supported Node. The scripts bring their own Node 24, and the slow tests the others.
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm install --global npm@11
      - run: bash .ci/run ${{ matrix.part }}

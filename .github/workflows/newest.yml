# The lockfile pins what CI tests. This run finds what a new release of a framework, or of Node, breaks.
name: Newest

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

env:
  TURBO_TELEMETRY_DISABLED: 1

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: latest
      - run: npm update
      # With --force, a major outside our peer ranges is tried too. The scripts run on the package `node`.
      - run: >-
          npm install --no-save --force
          {node,fastify,express,hono,@hono/node-server}@latest
          @nestjs/{common,core,testing,platform-express,platform-fastify}@latest
      - run: |
          source .ci/services
          trap stop_services EXIT
          npm test

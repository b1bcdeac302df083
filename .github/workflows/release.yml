# Runs when a version's tag is pushed. docs/releasing.md has the steps before that.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  release:
    needs: ci
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      contents: write
      id-token: write # for npm's trusted publishing, which needs no stored token
    env:
      TURBO_TELEMETRY_DISABLED: 1
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Check that the tag is the packages' version
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./packages/core/package.json').version")"
      - run: npm ci
      - name: Attach the tarballs to a GitHub release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mapfile -t workspaces < <(node -p "require('./package.json').bundleDependencies.join('\n')")
          npm pack "${workspaces[@]/#/--workspace=}"
          gh release create "$GITHUB_REF_NAME" --generate-notes ./wireup-*.tgz
      - name: Publish to npm
        if: vars.PUBLISH_TO_NPM == 'true'
        run: npm exec -c 'changeset publish --no-git-tag'

// Changesets versions only workspaces. This gives the root package, `wireup`, the version that they got.
import { readFileSync, writeFileSync } from 'node:fs'

const { version } = JSON.parse(readFileSync('packages/core/package.json', 'utf8'))
writeFileSync('package.json', readFileSync('package.json', 'utf8').replace(/(?<="version": ")[^"]+/, version))

// The default changelog. Changesets versions only workspaces, and this is the one place where it runs our code,
// so this also gives the root package, `wireup`, the version that the others get.
import { readFileSync, writeFileSync } from 'node:fs'
import changelog from '@changesets/cli/changelog'

const manifest = new URL('../package.json', import.meta.url)

export default {
  ...changelog,
  getDependencyReleaseLine(changesets, updated, options) {
    const version = updated.find(({ name }) => name === '@wireup/core')?.newVersion
    if (version) {
      writeFileSync(manifest, readFileSync(manifest, 'utf8').replace(/(?<="version": ")[^"]+/, version))
    }
    return changelog.getDependencyReleaseLine(changesets, updated, options)
  },
}

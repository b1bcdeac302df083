import { cpSync, globSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { readChangesets } from '@changesets/read'
import semver from 'semver'
import { expect, it, onTestFinished } from 'vitest'
import { manifestIn, PACKAGES, repository } from './packages.ts'
import { run, temporaryFolder } from './system.ts'

it.each(['patch', 'minor'])(
  'gives every package one version after a %s change to one of them',
  async (bump) => {
    const copy = temporaryFolder()
    onTestFinished(() => rmSync(copy, { recursive: true }))
    const manifests = globSync(['package.json', '{packages,apps}/*/package.json'], { cwd: repository })
    for (const path of [
      ...manifests,
      'package-lock.json',
      '.changeset/config.json',
      'scripts/version-root.js',
    ]) {
      cpSync(join(repository, path), join(copy, path))
    }
    symlinkSync(join(repository, 'node_modules'), join(copy, 'node_modules'), 'junction')
    writeFileSync(join(copy, '.changeset/change.md'), `---\n'@wireup/hono': ${bump}\n---\n\nA change.\n`)
    await run(copy, 'git', 'init')

    await run(copy, process.execPath, 'node_modules/.bin/changeset', 'version')
    await run(copy, process.execPath, 'scripts/version-root.js')

    const version = semver.inc(manifestIn(repository).version, bump)
    const published = PACKAGES.map(({ folder }) => relative(repository, folder))
    for (const folder of ['.', ...published])
      expect(manifestIn(join(copy, folder)).version, folder).toBe(version)
    for (const path of manifests) {
      const { dependencies, devDependencies, peerDependencies } = manifestIn(join(copy, dirname(path)))
      const ranges = [dependencies, devDependencies, peerDependencies].flatMap((each) =>
        PACKAGES.flatMap(({ name }) => each?.[name] ?? []),
      )
      expect(
        ranges.filter((range) => range !== version),
        path,
      ).toEqual([])
    }
    expect(readFileSync(join(copy, 'packages/hono/CHANGELOG.md'), 'utf8')).toContain('A change.')
  },
)

it('has only changesets that can be read', async () => {
  await expect(readChangesets(repository)).resolves.toBeInstanceOf(Array)
})

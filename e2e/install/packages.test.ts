import { readFileSync, rmSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { join } from 'node:path'
import { publint } from 'publint'
import semver from 'semver'
import ts from 'typescript-5'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { manifestIn, PACKAGES, PEERS, repository } from './packages.ts'
import { pack, run, type Tarball, temporaryFolder } from './system.ts'

const root = manifestIn(repository)
const installed = (name) =>
  manifestIn(join(repository, name === '@prisma/client' ? 'e2e/databases/prisma' : '', 'node_modules', name))
const destination = temporaryFolder()
let tarballs: Tarball[] = []
beforeAll(async () => {
  tarballs = await pack(destination)
})
afterAll(() => rmSync(destination, { recursive: true }))

describe.each(PACKAGES)('$name', (manifest) => {
  const { name, folder, dependencies = {}, peerDependencies = {} } = manifest
  const tarball = () => tarballs.find((each) => each.name === name) as Tarball
  const read = (path) => readFileSync(join(folder, path), 'utf8')

  it('passes publint', async () => {
    const bytes = new Uint8Array(readFileSync(tarball().path))
    const { messages } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' })
    expect(messages).toEqual([])
  })

  it('passes are-the-types-wrong', async () => {
    const attw = join(repository, 'e2e/node_modules/.bin/attw')
    // The rule is for versions of Node that can't `require` an ES module.
    const args = [attw, tarball().path, '--no-definitely-typed', '--ignore-rules', 'cjs-resolves-to-esm']
    const expected = name === '@wireup/cli' ? 'does not contain types' : 'node16 (from ESM)'
    expect(await run(folder, process.execPath, ...args)).toContain(expected)
  })

  it('ships a README, the licence and its build, and no tests', () => {
    const { files } = tarball()
    const others = files.filter((path) => !/^(dist|bin)\//.test(path))
    expect(others.sort()).toEqual(['LICENSE', 'README.md', 'package.json'])
    expect(files.filter((path) => /\.test[.-]|fixtures|tsbuildinfo/.test(path))).toEqual([])
    expect(read('LICENSE')).toBe(readFileSync(join(repository, 'LICENSE'), 'utf8'))
  })

  it('has keywords, and a README that stands alone on a registry', () => {
    expect(manifest.keywords).toContain('dependency-injection')
    expect(read('README.md')).toMatch(new RegExp(`npm install .*${name}`))
    expect(read('README.md'), 'a relative link').not.toMatch(/\]\((?!https:|#)/)
  })

  it('declares every package that it imports', () => {
    const imported = tarball()
      .files.filter((path) => /^dist\/.*\.[jt]s$/.test(path))
      .flatMap((path) => ts.preProcessFile(read(path), true, false).importedFiles)
      .map(({ fileName }) => fileName)
      .filter((specifier) => !specifier.startsWith('.') && !isBuiltin(specifier))
      .map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0])
    const declared = Object.keys({ ...dependencies, ...peerDependencies }).map((each) =>
      each.replace('@types/', ''),
    )
    expect([...new Set(imported)].filter((each) => !declared.includes(each))).toEqual([])
  })

  it('has the shared version, and peer ranges that take the versions it is developed with', () => {
    expect(manifest).toMatchObject({ version: root.version, license: root.license })
    for (const [peer, range] of Object.entries(peerDependencies)) {
      expect(semver.satisfies(installed(peer).version, range), `${peer} ${range}`).toBe(true)
    }
  })

  it('promises no Node that a dependency refuses', () => {
    expect(manifest.engines).toEqual(root.engines)
    for (const [dependency, range] of Object.entries(dependencies)) {
      const { version, engines } = installed(dependency)
      // Bundling needs this: npm would leave a workspace's own node_modules behind.
      expect(semver.satisfies(version, range), `${dependency} is hoisted`).toBe(true)
      expect(semver.subset(root.engines.node, engines?.node ?? '*'), `engines of ${dependency}`).toBe(true)
    }
  })
})

it('bundles every package in the root one, with their peers as optional peers', () => {
  expect(root.bundleDependencies).toEqual(PACKAGES.map(({ name }) => name))
  expect(root.peerDependencies).toEqual(PEERS)
  expect(root.peerDependenciesMeta).toEqual(
    Object.fromEntries(Object.keys(PEERS).map((name) => [name, { optional: true }])),
  )
})

// npm enforces an optional peer's range, even in a project that never imports the transactions.
it('can be installed beside any version of a database library', () => {
  const { peerDependencies } = manifestIn(join(repository, 'packages/transactions'))
  const narrow = Object.keys(peerDependencies).filter((name) => name in PEERS && PEERS[name] !== '*')
  expect(narrow).toEqual([])
})

it('builds before it packs, in a fresh clone with nothing installed', async () => {
  expect(root.scripts.prepack).toBe('node scripts/prepack.js')
  for (const { scripts } of PACKAGES) expect(scripts.prepack).toBe('node ../../scripts/prepack.js')
  // This is what is committed, not what is in the work tree.
  await run(destination, 'git', 'clone', '--quiet', repository, 'clone')
  const output = await run(
    join(destination, 'clone'),
    'npm',
    'pack',
    '-w',
    'packages/fastify',
    '--dry-run',
    '--json',
  )
  expect(JSON.parse(output)[0].files.map(({ path }) => path)).toContain('dist/index.js')
}, 900_000)

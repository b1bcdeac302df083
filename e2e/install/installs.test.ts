import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import semver from 'semver'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { COMPILERS, Consumer, toScoped, toSingle } from './consumer.ts'
import { ENTRIES, manifestIn, PACKAGES, PEERS, repository } from './packages.ts'
import { pack, run } from './system.ts'

const readPage = (page) => toSingle(readFileSync(join(repository, page), 'utf8'))
const EXAMPLE = /```ts\n(.*?)```/s.exec(readPage('README.md'))[1]
const GREETING = '{"greeting":"Hello, Ada"}'
const ANSWERS = ['Fastify', 'Express', 'Hono', 'Nest'].map((name) => `Hello, ${name}`)
const SINGLE_ENTRIES = ENTRIES.map(({ specifier }) => toSingle(specifier))

const { devDependencies } = manifestIn(repository)
const TOOLS = ['@types/node', 'esbuild', 'typescript'].map((name) => `${name}@${devDependencies[name]}`)
const NEWEST_PEERS = Object.entries(PEERS).map(
  ([name, range]) => `${name}@${range.split('||').at(-1).trim()}`,
)
/** The database libraries may have any version, so these are the oldest whose types we check. */
const OLDEST_DATABASES = {
  '@prisma/client': '6.0.0',
  '@types/pg': '8.6.0',
  'drizzle-orm': '0.30.0',
  kysely: '0.27.0',
  pg: '8.7.0',
  postgres: '3.4.0',
  typeorm: '0.3.20',
}
const OLDEST_PEERS = Object.entries({ ...PEERS, ...OLDEST_DATABASES }).map(
  ([name, range]) => `${name}@${semver.minVersion(range)}`,
)

const fromTarballs = async (project) => (await pack(project.root)).map(({ path }) => path)

describe.each([
  { way: 'the tarballs', spell: toScoped, specs: fromTarballs },
  // This installs what is committed, not what is in the work tree.
  { way: 'git', spell: (text) => text, specs: async () => [`git+${pathToFileURL(repository)}`] },
])('installed from $way', ({ way, spell, specs }) => {
  let project: Consumer
  let alone: { problems?: string[]; dependencies: object }
  let installed: string[]
  beforeAll(async () => {
    project = new Consumer(spell)
    await project.install(...(await specs(project)), 'fastify')
    alone = JSON.parse(await project.run('npm', 'ls', '--all', '--json').catch(({ stdout }) => stdout))
    await project.install(...NEWEST_PEERS, ...TOOLS)
    installed = readdirSync(join(project.root, 'node_modules'), { recursive: true, encoding: 'utf8' })
  }, 900_000)
  afterAll(() => rmSync(project.root, { recursive: true }))

  it.each(['{ "type": "module" }', '{}'])(
    "runs the README's example in a package of %s",
    async (manifest) => {
      project.write(`example-${manifest.length}/package.json`, manifest)
      project.write(`example-${manifest.length}/app.ts`, EXAMPLE)
      expect(await project.ask(`example-${manifest.length}/app.ts`, '/hello/Ada')).toBe(GREETING)
    },
  )

  it('runs, tests and builds the app of docs/getting-started.md', async () => {
    const page = readPage('docs/getting-started.md').replace('port: 3000', 'port: Number(process.env.PORT)')
    for (const [, code, name] of page.matchAll(/```ts\n(\/\/ (src\/\S+).*?)```/gs))
      project.write(`notes/${name}`, code)
    project.write('notes/tsconfig.json', /```json\n(.*?)```/s.exec(page)[1])

    expect(await project.ask('notes/src/main.ts', '/notes')).toBe('[]')
    const report = await project.run(
      'node',
      '--import',
      spell('wireup/register'),
      '--test',
      'notes/src/app.test.ts',
    )
    expect(report).toMatch(/pass 1\b/)
    expect(await project.run('npx', '--no', '--', 'wireup', 'build', '-p', 'notes')).toBe('')
    expect(await project.ask('notes/dist/main.js', '/notes')).toBe('[]')
  })

  it('is a sound tree with one framework, which misses none of the others', () => {
    expect(alone.problems).toBeUndefined()
    const ours = way === 'git' ? ['wireup'] : PACKAGES.map(({ name }) => name)
    expect(Object.keys(alone.dependencies).sort()).toEqual([...ours, 'fastify'].sort())
  })

  it('has one copy of core, and nothing that only this repository needs', () => {
    const core = way === 'git' ? 'wireup/node_modules/@wireup/core' : '@wireup/core'
    expect(installed.filter((path) => path.endsWith('@wireup/core'))).toEqual([core])
    const ours = installed.filter((path) => /^@?wireup\//.test(path))
    expect(ours.filter((path) => /@wireup\/[^/]+\/src$|^wireup\/(packages|apps|e2e)$/.test(path))).toEqual([])
    expect(ours.filter((path) => /node_modules\/(fastify|express|hono|@nestjs|vitest)$/.test(path))).toEqual(
      [],
    )
  })

  it.each(['import', 'require'])('loads every entry by %s, with all its exports', async (by) => {
    const load = (cwd, specifiers) => {
      const script = `(async () => { const found = []
        for (const specifier of ${JSON.stringify(specifiers)})
          found.push(Object.keys(await ${by}(specifier)).filter((name) => name !== '__esModule'))
        console.log(JSON.stringify(found)) })()`
      return run(cwd, 'node', '--eval', script).then(JSON.parse)
    }
    const expected = await load(
      repository,
      ENTRIES.map(({ specifier }) => specifier),
    )
    expect(expected[0]).toContain('createContainer')
    expect(await load(project.root, SINGLE_ENTRIES.map(spell))).toEqual(expected)
  })

  const writeEntries = () =>
    project.write(
      'src/entries.ts',
      SINGLE_ENTRIES.map((each, n) => `export * as e${n} from '${each}'`).join('\n'),
    )
  const setUps = Object.keys(COMPILERS).flatMap((version) => [
    [version, 'nodenext'],
    [version, 'bundler'],
  ])
  it.each(setUps)('has types that work under TypeScript %s with %s', async (version, resolution) => {
    writeEntries()
    project.write('src/example.ts', EXAMPLE)
    expect(await project.typeErrors(version, resolution)).toEqual([])
  })

  it('has types that work under `module: commonjs`, which knows nothing of `exports`', async () => {
    writeEntries()
    expect(
      await project.typeErrors('5.9', 'node10', ['src/entries.ts', 'src/apps.ts', 'src/refused.ts']),
    ).toEqual([])
  })

  it('serves from Fastify, Express, Hono and Nest', async () => {
    const output = await project.run('node', '--import', spell('wireup/register'), 'src/main.ts')
    expect(JSON.parse(output)).toEqual(ANSWERS)
  })

  it('compiles what takes esbuild, which is a program of its own', async () => {
    project.write('accessor.ts', 'console.log(new (class { accessor size = 2 })().size)')
    expect(await project.run('node', '--import', spell('wireup/register'), 'accessor.ts')).toBe('2\n')
  })

  it('bundles with a plugin', async () => {
    project.write(
      'bundle.js',
      `import { build } from 'esbuild'
      import wireup from 'wireup/transform/esbuild'
      const options = { bundle: true, platform: 'node', format: 'esm', packages: 'external' }
      await build({ ...options, entryPoints: ['src/main.ts'], outfile: 'out.js', plugins: [wireup()] })`,
    )
    await project.run('node', 'bundle.js')
    expect(JSON.parse(await project.run('node', 'out.js'))).toEqual(ANSWERS)
  })

  it('has the wireup command', async () => {
    const wireup = (...args) => project.run('npx', '--no', 'wireup', ...args)
    expect(await wireup('check', 'src/apps.ts')).toMatch(/^No problems in 1 provider and 3 entry points/)
    expect(await wireup('graph', 'src/apps.ts', '--format', 'html')).toContain('"name":"Greeter"')
  })

  it.runIf(way !== 'git')('works with the oldest version of each peer that its range allows', async () => {
    await project.install(...OLDEST_PEERS)
    const output = await project.run('node', '--import', spell('wireup/register'), 'src/main.ts')
    expect(JSON.parse(output)).toEqual(ANSWERS)
    expect(await project.typeErrors('7', 'nodenext')).toEqual([])
  })
})

import { createRequire } from 'node:module'
import { relative } from 'node:path'
import { expect, test } from 'vitest'
import { Project as Transformed } from '../../packages/transform/src/project/project.ts'
import { generateLayout, SPECIFIERS } from './layouts.ts'
import { LOADER, NODES, Project, TYPESCRIPTS, tool } from './project.ts'

const ts = createRequire(import.meta.url)(TYPESCRIPTS['6'])
/** `LAYOUTS=10` tries ten times as many. */
const seeds = (count: number) =>
  Array.from({ length: count * Number(process.env.LAYOUTS ?? 1) }, (_, index) => index + 1)

test("wherever TypeScript finds an import's types, the transform finds the same file", () => {
  const app = new Project(undefined)
  const differences = []
  let compared = 0
  for (const seed of seeds(60)) {
    const { files, config } = generateLayout(seed)
    const root = app.path(`${seed}`)
    app.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${seed}/${name}`, text])))
    const path = `${root}/${config}`
    const { options } = ts.getParsedCommandLineOfConfigFile(path, {}, ts.sys)
    const tsconfig = config === 'tsconfig.json' ? undefined : { path, fileNames: new Set<string>() }
    const { resolver } = new Transformed({ root, tsconfig })
    for (const importer of ['main.ts', 'main.cts', 'main.mts'].map((name) => `${root}/src/${name}`)) {
      const impliedNodeFormat = ts.getImpliedNodeFormatForFile(importer, undefined, ts.sys, options)
      const file = ts.createSourceFile(
        importer,
        "import 'it'",
        { languageVersion: 99, impliedNodeFormat },
        true,
      )
      const mode = ts.getModeForUsageLocation(file, file.statements[0].moduleSpecifier, options)
      for (const specifier of SPECIFIERS) {
        const { resolvedModule } = ts.resolveModuleName(
          specifier,
          importer,
          options,
          ts.sys,
          undefined,
          undefined,
          mode,
        )
        if (!resolvedModule) continue
        compared++
        const [theirs, ours] = [resolvedModule.resolvedFileName, resolver.types(specifier, importer)]
        const short = (each) => each && relative(root, each)
        if (ours !== theirs)
          differences.push(`${seed} ${short(importer)} ${specifier}: ${short(ours)}, not ${short(theirs)}`)
      }
    }
  }
  expect(differences).toEqual([])
  expect(compared).toBeGreaterThan(3000)
})

const probe = (load: string) => `(async () => {
  const found = {}
  for (const specifier of ${JSON.stringify(SPECIFIERS)}) {
    try { found[specifier] = (await ${load}(specifier)).file } catch {}
  }
  console.log(JSON.stringify(found))
})()`

test.for(seeds(4))(
  'the loader runs the file that tsx runs, or else the one that Node runs: layout %i',
  async (seed) => {
    const { files, config, flags } = generateLayout(seed)
    const app = new Project(undefined, {
      ...files,
      'tsconfig.json': files[config],
      'src/main.mts': probe('import'),
      'src/main.cts': probe('require'),
    })
    for (const main of ['src/main.mts', 'src/main.cts']) {
      const run = (...hooks: string[]) => app.result(NODES['24'], ...flags, ...hooks, main) as Promise<object>
      const expected = { ...(await run()), ...(await run('--import', tool('tsx/dist/loader.mjs'))) }
      expect(Object.keys(expected).length).toBeGreaterThan(5)
      expect.soft(await run(...LOADER), main).toMatchObject(expected)
    }
  },
)

test.for(['20.19', '24'] as const)(
  'on Node %s, conditions also come from NODE_OPTIONS, and past the cache',
  async (version) => {
    const app = new Project(undefined, {
      'package.json': '{ "imports": { "#db": { "in test": "./fake.js", "default": "./real.js" } } }',
      'fake.ts': "export const name: string = 'fake'",
      'real.ts': "export const name: string = 'real'",
      'main.mts': "import { name } from '#db'\nconsole.log(name)",
      'main.cts': "import { name } from '#db'\nconsole.log(name)",
    })
    for (const [options, name] of [
      ['', 'real'],
      ['--conditions="in test"', 'fake'],
    ]) {
      app.env.NODE_OPTIONS = options
      for (const main of ['main.mts', 'main.cts'])
        expect((await app.exec(NODES[version], ...LOADER, main)).stdout).toBe(`${name}\n`)
    }
  },
)

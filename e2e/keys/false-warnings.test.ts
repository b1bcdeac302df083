import { cpSync, globSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { transform } from '@wireup/transform'
import { expect, test } from 'vitest'
import { LOADER, NODES, Project, workspaceTool } from '../toolchains/project.ts'

/** How many sources under `root` the transform changed, and what it warned of. */
function transformAll(root: string, pattern: string, prefix = '') {
  const paths = globSync(pattern, { cwd: root }).filter(
    (path) => !/\.(test|test-d|d)\.ts$|\btests\b/.test(path),
  )
  const results = paths.flatMap(
    (path) =>
      transform(prefix + readFileSync(join(root, path), 'utf8'), path, {
        root,
        autowire: prefix ? ['**'] : [],
      }) ?? [],
  )
  return {
    changed: results.length,
    warnings: results.flatMap(({ warnings }) => warnings.map(({ message }) => message)),
  }
}

test("the demo's sources get no warning", () => {
  const { changed, warnings } = transformAll(join(import.meta.dirname, '../../apps/demo'), 'src/**/*.ts')
  expect(warnings).toEqual([])
  expect(changed).toBeGreaterThan(10)
})

test.for(['@trpc/server', 'zod'])(
  'every class and function in the sources of %s is read without a warning',
  (name) => {
    const app = new Project(undefined)
    cpSync(workspaceTool(`${name}/src`), app.path('src'), { recursive: true })
    const { changed, warnings } = transformAll(app.root, 'src/**/*.ts', "import '@wireup/core';")
    expect(warnings).toEqual([])
    expect(changed).toBeGreaterThan(30)
  },
)

test.for(['ioredis', 'kysely', 'typeorm', 'drizzle-orm', 'pg', 'node:stream'])(
  'the classes of %s, listed or extended, cast no doubt on what is absent',
  async (name) => {
    const exported = createRequire(workspaceTool('index.js'))(name)
    const isClass = (value: unknown) =>
      typeof value === 'function' && Object.getOwnPropertyNames(value.prototype ?? {}).length > 1
    const classes = Object.keys(exported).filter((key) => /^[A-Z]/.test(key) && isClass(exported[key]))
    const app = new Project(undefined, {
      'main.ts': `import { createContainer, factory } from '@wireup/core'
      import { ${classes} } from '${name}'
      interface Audit {}
      class Shop { constructor(public all: Audit[], public one?: Audit) {} }
      ${classes.map((each) => `class Own${each} extends ${each} { constructor() { super() } }`).join('\n')}
      const container = createContainer({
        strict: true,
        injectables: [Shop, ${classes.map((each) => `Own${each}, factory(${each}, { qualifier: '${each}', deps: Array(${each}.length).fill(Shop) })`)}],
      })
      console.log(JSON.stringify(container.get(Shop)))`,
    })
    if (!name.startsWith('node:')) app.link(name, workspaceTool)
    expect(classes.length).toBeGreaterThan(2)
    expect(await app.result(NODES['24'], ...LOADER, 'main.ts')).toEqual({ all: [] })
  },
)

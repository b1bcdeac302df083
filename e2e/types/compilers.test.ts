import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { Project, TYPESCRIPTS } from '../toolchains/project.ts'
import { compile, projectWithAdapters } from './typed-project.ts'

const USERS = 'export class Users { find(id: string) { return { id } } }'

const forgot = (position: number) =>
  `Nothing fills parameter ${position}. If it is a service, write its type as Injected<...>, also in any type that you gave the function`

/** Each line, and what its error must say. */
const MISTAKES = {
  "fastify().get('/', (request, reply, users: Users) => users.find('1'))": forgot(3),
  "fastify().get('/', { preHandler: async (request, reply, users: Users) => {} }, () => '')": forgot(3),
  "express().get('/', (request, response, users: Users) => {})": forgot(3),
  "express().post('/', express.json(), (request, response, next, users: Users) => {})": forgot(4),
  'express.Router().use((request, response, next, users: Users) => {})': forgot(4),
  "new Hono().get('/', (c, users: Users) => c.json(users.find('1')))": forgot(2),
  'new Hono().use(async (c, next, users: Users) => next())': forgot(3),
  "new Hono().get('/', (c, users: Injected<Users>) => users.find('1'))":
    "Type '{ id: string; }' is not assignable",
  // An error that has nothing to do with injection stays the framework's own.
  "fastify().get<{ Reply: string }>('/', async () => 1)": "Type 'number' is not assignable",
  "new Hono().get('/', () => 1)": "Type 'number' is not assignable",
}

const EXPORTED = `
  import { handlers, type Injected, inject } from '@wireup/core'
  import { inject as injectExpress } from '@wireup/express'
  import { inject as injectFastify } from '@wireup/fastify'
  import { inject as injectHono } from '@wireup/hono'
  import { Hono } from 'hono'
  import { createFactory } from 'hono/factory'
  ${USERS}
  export const anywhere = inject([Users], (id: string, users) => users.find(id))
  export const onExpress = injectExpress([Users], (request, response, users) => response.json(users.find('1')))
  export const onFastify = injectFastify([Users], (request, reply, users) => users.find('1'))
  export const onHono = injectHono([Users], (c, users) => c.json(users.find('1')))
  export const typed = (id: string, users: Injected<Users>) => ({ users, ...users })
  export const methods = handlers(Users)
  export const routes = new Hono().get('/', (c, users: Injected<Users>) => c.json(users.find('1')))
  export const created = createFactory().createHandlers((c, users: Injected<Users>) => c.json(users.find('1')))`

const WHOLE_CONFIG = `
  import { type Config, type Container, config } from '@wireup/core'
  declare module '@wireup/core' { interface Register { config: { port: number } } }
  export const ports = (all: Config<''>, container: Container): number[] => [all.port, container.get(config('')).port]
  // @ts-expect-error: it has no such field
  export const host = (all: Config<''>) => all.host`

describe.for(['5.9', '7'] as const)('TypeScript %s', (version) => {
  const typescript = TYPESCRIPTS[version]

  test('an error says what was forgotten, and exported handlers have declarations', async () => {
    const head = `import type { Injected } from '@wireup/core'; import express from 'express'; import fastify from 'fastify'; import { Hono } from 'hono'; ${USERS}`
    const project = projectWithAdapters({
      'mistakes.ts': [head, ...Object.keys(MISTAKES)].join('\n'),
      'exported.ts': EXPORTED,
    })
    expect(await compile(project, typescript)).toEqual(
      Object.values(MISTAKES).map((message) => expect.stringContaining(message)),
    )
    // The compiler writes no declarations, and so finds no fault in them, while there are other errors.
    rmSync(project.path('mistakes.ts'))
    expect(await compile(project, typescript)).toEqual([])
  })

  test('the empty path is the whole of a registered config', async () => {
    const project = projectWithAdapters({ 'main.ts': WHOLE_CONFIG })
    expect(await compile(project, typescript)).toEqual([])
  })

  test("Hono's adapter and the fetch wrapper need no @types/node", async () => {
    const project = projectWithAdapters(
      { 'main.ts': "export * from '@wireup/hono'\nexport { wireupFetch } from '@wireup/core/adapter'" },
      { skipLibCheck: false, types: [] },
    )
    rmSync(project.path('node_modules/@types'), { recursive: true })
    expect(await compile(project, typescript)).toEqual([])
  })
})

// `npm test` runs these on TypeScript 7. The adapters' types lean on how the compiler infers, so try the oldest too.
test.for(['fastify', 'express', 'hono'])(
  "the %s adapter's type tests pass on TypeScript 5.9",
  async (name) => {
    const root = join(import.meta.dirname, '../../packages', name)
    const project = new Project(undefined, {
      'tsconfig.json': JSON.stringify({
        extends: join(root, 'tsconfig.types.json'),
        compilerOptions: { noEmit: true, rootDir: root },
        exclude: [join(root, 'src/typescript-7.test-d.ts')],
      }),
    })
    expect(await compile(project, TYPESCRIPTS['5.9'])).toEqual([])
  },
)

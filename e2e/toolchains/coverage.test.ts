import { expect, test } from 'vitest'
import { JEST_CONFIG, NODES, Project, tool, workspaceTool } from './project.ts'

/** Every form that the transform rewrites. One function is never called, and one branch is never taken. */
const WIRED = `import { type Config, factory, type Injected, injectable, injected } from '@wireup/core'
import type { Db, Mailer } from '../deps'

@injectable({ lifetime: 'scoped' })
export class Signup {
  constructor(private db: Db, private mailer?: Mailer) {}
  run(db: Injected<Db>) {
    return db ? this.db : this.mailer
  }
  neverCalled() {
    return 1
  }
}

export const arrow = (id: string, db: Injected<Db>) => {
  return id
}

export function declared(id: string, port: Config<'port', number>) {
  return id
}

export const handlers = {
  method(db: Injected<Db>) {
    return db
  },
}

export const connect = (db: Db): Mailer => ({ db })
export const mailer = factory(connect)
`
/** The control: the same code on the same lines, with nothing for the transform to do. */
const PLAIN = WIRED.replace(/^.*/, "import { factory } from '../deps'").replace(/@injectable.*/, '')

const FILES = {
  'deps.ts':
    'export class Db {}\nexport interface Mailer {}\nexport const factory = (target: unknown) => target',
  'src/wired.ts': WIRED,
  'src/plain.ts': PLAIN,
  'unit.test.ts': `import * as plain from './src/plain'
    import * as wired from './src/wired'
    test.each([plain, wired])('runs with fakes', ({ Signup, arrow, declared, handlers, connect }) => {
      const results = [new Signup(1).run(2), arrow('a', 1), declared('b', 1), handlers.method(3), connect(4)]
      expect(results).toEqual([1, 'a', 'b', 3, { db: 4 }])
    })`,
}

function expectSameCoverage(app: Project): void {
  const summary = JSON.parse(app.read('coverage/coverage-summary.json'))
  const plain = summary[app.path('src/plain.ts')]
  expect(plain.functions.covered).toBeLessThan(plain.functions.total)
  const wired = summary[app.path('src/wired.ts')]
  expect([wired.functions, wired.branches]).toEqual([plain.functions, plain.branches])
  for (const kind of ['lines', 'statements']) {
    expect(wired[kind].total - wired[kind].covered).toBe(plain[kind].total - plain[kind].covered)
    // Babel's instrumenter doesn't count the statement that assigns a wrapped arrow function.
    expect([0, 1]).toContain(plain[kind].total - wired[kind].total)
  }
}

test.for(['v8', 'istanbul'])(
  "the transform's additions don't count in Vitest's %s coverage",
  async (provider) => {
    const coverage = { enabled: true, provider, include: ['src/*.ts'], reporter: ['json-summary'] }
    const app = new Project(undefined, {
      ...FILES,
      'vite.config.js': `import wireup from '@wireup/transform/vite'
      export default { plugins: [wireup()], test: ${JSON.stringify({ globals: true, coverage })} }`,
    })
    app.link('vitest', workspaceTool).link(`@vitest/coverage-${provider}`, workspaceTool)
    await app.node(workspaceTool('vitest/vitest.mjs'), 'run')
    expectSameCoverage(app)
  },
)

test.for(['v8', 'babel'])("the transform's additions don't count in Jest's %s coverage", async (provider) => {
  const app = new Project(undefined, {
    ...FILES,
    'jest.config.json': JSON.stringify({
      ...JEST_CONFIG,
      coverageProvider: provider,
      collectCoverageFrom: ['src/*.ts'],
      coverageReporters: ['json-summary'],
    }),
  })
  await app.exec(NODES['24'], tool('jest/bin/jest.js'), '-i', '--coverage')
  expectSameCoverage(app)
})

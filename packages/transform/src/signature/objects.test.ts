import { describe, expect, test } from 'vitest'
import { PRELUDE, run } from '../fixtures/project.ts'

const CRADLE = `import type { Config, Injected } from '@wireup/core'
  const PORT = 'port'
  export interface Log {}
  interface Base<T> { log: T }
  export interface Cradle extends Base<Log> { port: Config<typeof PORT>; audit: Injected<Log, 'audit'> }
  export interface Cradle { unused: Unused }
  interface Unused {}`

function build(parameter: string, taken: string) {
  return run({
    'cradle.ts': CRADLE,
    'main.ts': `${PRELUDE}import type { Cradle, Log } from './cradle.ts'
      const logs = [factory((): Log => 'log'), factory((): Log => 'audit', { qualifier: 'audit' })]
      const taker = factory((${parameter}) => ${taken}, { as: 'taken' })
      const injectables = [Db, logs, taker, instance('label', 'named')]
      export const result = createContainer({ injectables, config: { port: 80 } }).get('taken')`,
  })
}

describe('an object of dependencies', () => {
  test.for<[string, string, unknown]>([
    ['{ log, port, audit: renamed }: Cradle', '[log, port, renamed]', ['log', 80, 'audit']],
    ['deps: { db: Db; log: Log }', '[deps.db.id, deps.log]', ['db', 'log']],
    ["{ log, db }: Pick<Cradle, 'log'> & { db: Db }", '[log, db.id]', ['log', 'db']],
    ["{ log, ...rest }: Omit<Cradle, 'unused' | 'audit'>", '[log, rest]', ['log', { port: 80 }]],
    ['{ unused, log }: Partial<Cradle>', '[unused, log]', [undefined, 'log']],
    ["{ unused = 'default' }: Readonly<Cradle>", 'unused', 'default'],
    ["deps: Pick<Cradle, 'log'>", 'deps', { log: 'log' }],
    ['{ logs, later }: { logs: Log[]; later: Lazy<Db> }', '[logs, later().id]', [['log', 'audit'], 'db']],
    ["log: Cradle['log']", 'log', 'log'],
    ['{ label }', 'label', 'named'],
    ['{ label }: { label: string }', 'label', 'named'],
    ['{ size = 5 }: { size?: number } = {}', 'size', 5],
    ['{ size }: { size: number } = { size: 6 }', 'size', 6],
    ['options: { db?: Db; size?: number } = { size: 2 }', 'options', { size: 2 }],
    ['{ db }: { db?: Db } = { db: { id: 1 } }', 'db.id', 'db'],
    ['{ id }: Db', 'id', 'db'],
    ['{ db = injected(Db) }', 'db.id', 'db'],
  ])('%s', async ([parameter, taken, expected]) => {
    expect(await build(parameter, taken)).toEqual(expected)
  })

  test('fills a marked parameter and a bare injected()', async () => {
    const result = await run(`${PRELUDE}
      interface Deps { db: Db }
      const marked = (own, { db }: Injected<Deps>) => own + db.id
      function ambient({ db }: Deps = injected()) { return db.id }
      export const result = createContainer({ injectables: [Db] }).run(() => [marked('a '), ambient()])`)
    expect(result).toEqual(['a db', 'db'])
  })

  test('names the field that has no provider', async () => {
    await expect(build('{ unused }: Cradle', 'unused')).rejects.toThrow(/unused.*Unused/)
  })
})

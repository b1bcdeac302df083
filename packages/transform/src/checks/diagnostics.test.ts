import { describe, expect, test } from 'vitest'
import { PRELUDE, project, run } from '../fixtures/project.ts'
import { TransformError, transform } from '../index.ts'

const root = project({})

function errorIn(line: string): unknown {
  try {
    return transform(PRELUDE + line, 'app.ts', { root })
  } catch (error) {
    return error
  }
}

test('an error has the file, the line, a code frame and the fix', () => {
  const error = errorIn('// Sends one.\nconst send = (\tmailer: Injected<string>) => {}\nsend()')
  expect(error).toBeInstanceOf(TransformError)
  expect(error).toMatchObject({ code: 'UNUSABLE_TYPE', line: 7, column: 33 })
  expect((error as Error).message.split('\n')).toEqual([
    "app.ts:7:33: `string` is a primitive, so `mailer` can't be injected.",
    '',
    '  6 | // Sends one.',
    '> 7 | const send = (\tmailer: Injected<string>) => {}',
    '    |               \t                 ^^^^^^',
    '  8 | send()',
    '',
    "Fix: use `Config<'path'>` for a setting, or give the type a name.",
  ])
})

test.for([
  ['(a: Injected<Db | URL>) => {}', 'UNUSABLE_TYPE', 'is a union'],
  ['type Outer = Db; { class Db {}; (a: Injected<Outer>) => {} }', 'UNUSABLE_TYPE', 'hides here'],
  ['(a: Injected<Db> | string) => {}', 'UNUSABLE_TYPE', 'is a union'],
  ['(a: Injected<string>) => {}', 'UNUSABLE_TYPE', 'is a primitive'],
  ['(a: Injected<number[]>) => {}', 'UNUSABLE_TYPE', 'is a primitive'],
  ['(a: Injected<Db[][]>) => {}', 'UNUSABLE_TYPE', 'not a collection of one key'],
  ['(a: Injected<() => void>) => {}', 'UNUSABLE_TYPE', 'has no name'],
  ['(a: Injected<{}>) => {}', 'UNUSABLE_TYPE', 'no fields'],
  ['(a: Injected<URL>) => {}', 'UNUSABLE_TYPE', 'global'],
  ['<T,>(a: Injected<T>) => {}', 'UNUSABLE_TYPE', 'type parameter'],
  ['enum E { A }; (a: Injected<E>) => {}', 'UNUSABLE_TYPE', 'enum'],
  ['type A = B; type B = A; (a: Injected<A>) => {}', 'TYPE_CYCLE', 'A → B → A'],
  ["import { f } from 'pino'; keyOf<ReturnType<typeof f>>()", 'UNUSABLE_TYPE', 'not among the exports'],
  ['keyOf()', 'UNUSABLE_TYPE', 'needs a type'],
  ['keyOf<string>()', 'UNUSABLE_TYPE', 'is a primitive'],
  ['keyOf<{ id: 1 }>()', 'UNUSABLE_TYPE', 'has no name'],
  ['<T,>() => keyOf<T>()', 'UNUSABLE_TYPE', 'type parameter'],
  ["import type { A } from 'not-installed'; keyOf<A>()", 'UNUSABLE_TYPE', "'not-installed'"],
  ['(a: Injected<Db, string>) => {}', 'UNUSABLE_TYPE', 'not one known string'],
  ["const name = 'a'; (name, a: Injected<Db, typeof name>) => {}", 'UNUSABLE_TYPE', 'not one known string'],
  ["(a: Config<'a' | 'b'>) => {}", 'UNUSABLE_TYPE', 'not one known string'],
  ['([id]: Injected<any>) => {}', 'UNUSABLE_TYPE', 'neither a key nor a name'],
  ['@injectable class A { constructor(a: Injected<string>) {} }', 'UNUSABLE_TYPE', 'is a primitive'],
  ['factory((a: Injected<string>) => {})', 'UNUSABLE_TYPE', 'is a primitive'],
  ['console.log(injected())', 'UNUSABLE_TYPE', 'injected(Key)'],
  ['(db: Injected<Db>, next) => {}', 'PARAMETER_ORDER', '`next` comes after the injected `db`'],
  ['(...all: Injected<Db>[]) => {}', 'MISPLACED_INJECTION', 'rest parameter'],
  ['@injectable class A { constructor(...all: Db[]) {} }', 'MISPLACED_INJECTION', 'rest parameter'],
  ['interface A {}; factory((...all: A[]): Db => {})', 'MISPLACED_INJECTION', 'rest parameter'],
  ['({ db }: { db: Injected<Db> }) => {}', 'MISPLACED_INJECTION', 'object type'],
  ["({ port }: { port: Config<'port'> }) => {}", 'MISPLACED_INJECTION', 'object type'],
  ['interface Deps { db: Injected<Db> }', 'MISPLACED_INJECTION', 'object type'],
  ['(db: Promise<Injected<Db>>) => {}', 'MISPLACED_INJECTION', 'inside another type'],
  ['class A { db!: Injected<Db> }', 'MISPLACED_INJECTION', '= injected()'],
  ['class A { set db(db: Injected<Db>) {} }', 'MISPLACED_INJECTION', 'setter'],
  ['({ f(db: Injected<Db>) { super.f() } })', 'MISPLACED_INJECTION', 'super'],
  ['function f(db: Injected<Db>): void; function f(db: Db) {}', 'MISPLACED_INJECTION', 'overload'],
  ['class A { f(db: Injected<Db>): void; f(db: Db) {} }', 'MISPLACED_INJECTION', 'overload'],
  ['@injectable @injectable class A {}', 'MISPLACED_INJECTION', 'twice'],
  ['export type Store = Injected<Db>', 'HIDDEN_INJECTION', '`Store`'],
  ["type Port = Config<'port'>; export type { Port }", 'HIDDEN_INJECTION', '`Port`'],
  ["export type { Injected as Dep } from '@wireup/core'", 'HIDDEN_INJECTION', '`Dep`'],
  ["discover('./nowhere')", 'DISCOVER_FOLDER', 'no folder'],
  ['discover(process.env.FOLDER)', 'DISCOVER_FOLDER', 'fixed string'],
  ["const a = '😀' +;", 'SYNTAX', 'Unexpected token'],
])('refuses %s', ([line = '', code, words = '']) => {
  expect(errorIn(line)).toMatchObject({ code, line: 6, message: expect.stringContaining(words) })
})

test.for([
  'class A { #db: Injected<Db>; constructor(db: Injected<Db>) { this.#db = db } }',
  "interface Settings { port: Config<'port'> }",
  'export type Handler = (db: Injected<Db>) => void',
  "export type { Injected, Config } from '@wireup/core'",
  'const make = (options) => factory((a: Injected<string>) => a, options)',
])('accepts %s', (line) => {
  expect(errorIn(line)).toHaveProperty('map')
})

test('an imported interface with no provider is refused when the container is created', async () => {
  const result = run({
    'mailer.ts': 'export interface Mailer {}',
    'main.ts': `${PRELUDE}import type { Mailer } from './mailer.ts'
      @injectable class Users { constructor(mailer: Mailer) {} }
      createContainer({ injectables: [Users] })`,
  })
  await expect(result).rejects.toThrow(/Mailer.*Fix:.*implements.*main\.ts:7:45/s)
})

describe('the warning about cleanup', () => {
  const warnings = (line: string) => transform(PRELUDE + line, 'app.ts')?.warnings

  test.for([
    'factory(function* () { yield 1; close() })',
    'factory(async function* () { if (a) { yield 1 } await close() })',
    'factory(function* () { try { open() } finally { yield 1; close() } })',
    'factory(open); function* open() { const value = yield 1; close() }',
    'decorate(Db, function* (db) { yield db; close() })',
  ])('is given for %s', (line) => {
    expect(warnings(line)).toMatchObject([{ code: 'UNGUARDED_CLEANUP', line: 6, message: /finally/ }])
  })

  test.for([
    'factory(function* () { open(); yield 1 })',
    'factory(function* () { try { yield 1 } finally { close() } })',
    'factory(function* () { try { yield 1 } catch (error) { undo(); throw error } commit() })',
    'factory(function* () { using file = open(); yield file })',
    'factory(function* () { if (a) { yield 1; return } try { yield 2 } finally { close() } })',
    'factory(function* () { if (a) return yield 1; try { yield 2 } finally { close() } })',
    'function* notAProvider() { yield 1; close() }',
  ])('is not given for %s', (line) => {
    expect(warnings(line)).toEqual([])
  })
})

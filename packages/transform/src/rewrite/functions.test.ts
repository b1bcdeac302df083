import { describe, expect, test } from 'vitest'
import { PRELUDE, run, runAmbient } from '../fixtures/project.ts'

const P = 'own: string, db: Injected<Db>'
const BODY = '{ return own + db.id }'

describe('is injected, with its name and a length of its own parameters:', () => {
  test.for([
    ['an arrow', `const f = (${P}) => own + db.id`, 'f'],
    ['a generic arrow in a cast', `const f = (<T,>(${P}) => own + db.id) as any`, 'f'],
    ['a function expression', `const f = function (${P}) ${BODY}`, 'f'],
    ['a named function expression', `const g = function f(${P}) ${BODY}`, 'g'],
    ['a declaration', `function f(${P}) ${BODY}`, 'f'],
    ['a hoisted declaration', `const early = f; function f(${P}) ${BODY}`, 'early'],
    ['a declaration in a block', `const g = (() => { return f; function f(${P}) ${BODY} })()`, 'g'],
    ['a declaration in a namespace', `namespace N { export function f(${P}) ${BODY} }`, 'N.f'],
    ['an overload', `function f(own: 1): 1\nfunction f(${P}): string\nfunction f(${P}) ${BODY}`, 'f'],
    ['a method', `class A { f(${P}) ${BODY} }`, 'A.prototype.f'],
    ['an overloaded method', `class A { f(own: 1): 1; f(${P}): string; f(${P}) ${BODY} }`, 'new A().f'],
    ['a static method', `class A { static early = A.f; static f(${P}) ${BODY} }`, 'A.early'],
    ['a private method', `class A { early = this.#f; #f(${P}) ${BODY} }`, 'new A().early', '#f'],
    ['a computed method', `const k = 'f'; class A { [k](${P}) ${BODY} }`, 'new A().f'],
    ['a field', `class A { f = (${P}) => ${BODY}\n ['next'] = 1 }`, 'new A().f'],
    ['an object method', `const o = { f(${P}) ${BODY}, g: 1 }`, 'o.f'],
    ['a computed object method', `const k = 'f'; const o = { [k](${P}) ${BODY} }`, 'o.f'],
    ['a function with this', `function f(this: unknown, ${P}) ${BODY}`, 'f'],
    ['a destructured parameter', 'const f = ([own]: string, { id }: Injected<Db>) => own + id', 'f'],
    ['an arrow before a line that starts with a bracket', `const f = (${P}) => ${BODY}\n[1].at(0)`, 'f'],
  ])('%s', async ([, declarations = '', f, name = 'f']) => {
    const result = await runAmbient(
      declarations,
      `const found = ${f}; return [found('x', 'next'), found.name, found.length]`,
    )
    expect(result).toEqual(['xdb', name, 1])
  })

  test.for([
    [`export default function f(${P}) ${BODY}`, 'f'],
    [`export default function (${P}) ${BODY}`, 'default'],
    [`export default (${P}) => ${BODY}`, 'default'],
  ])('%s', async ([declaration, name]) => {
    const result = await run({
      'f.ts': `${PRELUDE}export { Db }\n${declaration}`,
      'main.ts': `import { createContainer } from '@wireup/core'
        import f, { Db } from './f.ts'
        export const result = [createContainer({ injectables: [Db] }).run(() => f('x')), f.name, f.length]`,
    })
    expect(result).toEqual(['xdb', name, 1])
  })
})

test('generators and async functions are injected', async () => {
  const result = await runAmbient(
    `function* a(db: Injected<Db>) { yield db.id }
     async function b(port: Config<'port'>) { return port }
     const o = { async *c(db: Injected<Db>) { yield db.id } }`,
    'return Promise.all([[...a()], b(), o.c().next()])',
  )
  expect(result).toEqual([['db'], 80, { value: 'db', done: false }])
})

test('this and super are kept', async () => {
  const result = await runAmbient(
    `class A { id = 'a'; f(db: Injected<Db>) { return this.id + db.id } }
     class B extends A { f(port: Config<'port'>) { return super.f() + port } }
     function g(this: A, db: Injected<Db>) { return this.id + db.id }`,
    'return [new B().f(), g.call(new A()), Object.keys(B.prototype)]',
  )
  expect(result).toEqual(['adb80', 'adb', []])
})

test('a function that calls itself is injected each time, and so is one that another returns', async () => {
  const result = await runAmbient(
    `function a(n, db: Injected<Db>) { return n ? a(n - 1) : db.id }
     const b = function self(n, db: Injected<Db>) { return n ? self(n - 1) : db.id }
     const c = (db: Injected<Db>) => (port: Config<'port'>) => db.id + port`,
    'return [a(2), b(2), c()()]',
  )
  expect(result).toEqual(['db', 'db', 'db80'])
})

test('a declaration that an import cycle calls before its module has run is injected', async () => {
  const result = await run({
    'main.ts': `import { result } from './early.ts'
      import type { Config } from '@wireup/core'
      export function port(value: Config<'port'>) { return value }
      export { result }`,
    'early.ts': `import { createContainer } from '@wireup/core'
      import { port } from './main.ts'
      export const result = createContainer({ injectables: [], config: { port: 80 } }).run(port)`,
  })
  expect(result).toBe(80)
})

test.for([
  `function f(${P}) ${BODY}`,
  `const f = (${P}) => ${BODY}`,
  `const { f } = new (class { f(${P}) ${BODY} })()`,
])('takes fakes by hand, and is checked before it is called: %s', async (declaration) => {
  const source = `${PRELUDE}${declaration}\n`
  expect(await run(`${source}export const result = f('x', { id: 'fake' })`)).toBe('xfake')
  await expect(run(`${source}f('x')`)).rejects.toMatchObject({ code: 'NO_CONTAINER' })
  await expect(run(`${source}createContainer({ injectables: [] }).inject(f)`)).rejects.toMatchObject({
    code: 'MISSING_DEPENDENCY',
    message: expect.stringContaining('main.ts:6:'),
  })
})

test('the function given to inject with a list is not wrapped again', async () => {
  const result = await runAmbient(
    "const f = inject([qualified(Db, 'other')], (own, db: Injected<string>) => own + db)",
    `const injectables = [factory(() => 'other', { as: Db, qualifier: 'other' })]
     return createContainer({ injectables }).run(() => f('x'))`,
  )
  expect(result).toBe('xother')
})

describe('injected()', () => {
  test('takes the type or the name of a parameter, a field or a variable', async () => {
    const result = await run(`${PRELUDE}
      class A { #db: Db = injected(); #label = injected(); read() { return [this.#db.id, this.#label] } }
      function f(db: Db = injected(), label = injected(), port: Config<'port'> = injected()) {
        const local: Db = injected()
        return [db.id, label, port, local.id, injected<Db>().id]
      }
      const container = createContainer({ injectables: [Db, instance('label', 'x')], config: { port: 80 } })
      export const result = container.run(() => [new A().read(), f()])`)
    expect(result).toEqual([
      ['db', 'x'],
      ['db', 'x', 80, 'db', 'db'],
    ])
  })

  test('gives way to an argument in an ordinary function', async () => {
    const declaration = 'const greet = (name, db = injected(Db)) => name + db.id'
    expect(await runAmbient(declaration, "return greet('x', { id: 'fake' })")).toBe('xfake')
  })

  test.for([
    'function handler(req, res, db = injected(Db)) { return db.id }',
    'const handler = ((fn) => fn)((a, b, db: Db = injected()) => db.id)',
    'const { handler } = ((route) => route)({ handler: (a, b, db = injected(Db)) => db.id })',
  ])('never gets an unused next, and is checked: %s', async (declaration) => {
    expect(await runAmbient(declaration, 'return [handler({}, {}, () => {}), handler.length]')).toEqual([
      'db',
      2,
    ])
    const check = runAmbient(declaration, 'createContainer({ injectables: [] }).inject(handler)')
    await expect(check).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
  })

  test('is a required dependency of a constructor', async () => {
    const source = `${PRELUDE}@injectable class A { constructor(db = injected(Db)) {} }
      createContainer({ injectables: [A] })`
    await expect(run(source)).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
  })

  test('may take its key from an earlier parameter', async () => {
    const declaration = 'const handler = (req, db = injected(req.key)) => db.id'
    expect(await runAmbient(declaration, 'return handler({ key: Db })')).toBe('db')
  })
})

test("an async function's injected() parameters wait, and an argument still wins", async () => {
  const result = await run(`${PRELUDE}
    interface Message {}
    const order = []
    async function show(prefix, message: Message = injected(), db = injected(Db)) { return prefix + message + db.id }
    class View { async render(db: Db = injected()) { order.push('body'); return this } }
    const message = factory(async (): Promise<Message> => 'hello ', { lifetime: 'scoped' })
    const view = new View()
    export const result = await createContainer({ injectables: [Db, message] }).scope(async () => {
      const rendered = view.render()
      order.push('after')
      return [await show('1 '), await show('2 ', 'given '), (await rendered) === view, order, show.name, show.length]
    })`)
  expect(result).toEqual(['1 hello db', '2 given db', true, ['body', 'after'], 'show', 1])
})

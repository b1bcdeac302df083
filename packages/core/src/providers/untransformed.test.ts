import { EventEmitter } from 'node:events'
import { describe, expect, it } from 'vitest'
import { requestLifecycle } from '../adapter/index.ts'
import { described, refusal } from '../fixtures/support.ts'
import { warnings } from '../fixtures/typed.ts'
import { createContainer, factory, injectable, injected } from '../index.ts'

describe('where the transform did not run', () => {
  it('says so first, and names the way for each tool', () => {
    class Users {
      constructor(db) {
        this.db = db
      }
    }
    injectable(Users)
    const { message } = refusal('TRANSFORM_MISSING', () => createContainer({ injectables: [Users] }))
    expect(message).toMatch(/^The transform did not run on Users,/)
    expect(message).toMatch(/@wireup\/transform\/register.*with tsc: run `wireup build`.*nest-cli\.json/s)
    expect(message).not.toContain('@injectable')
  })

  it('names the ways once, however many providers it missed', () => {
    const injectables = ['a', 'b', 'c'].map((as) => factory((db) => db, { as }))
    const { message } = refusal('TRANSFORM_MISSING', () => createContainer({ injectables }))
    expect([message.match(/did not run/g).length, message.match(/with tsc/g).length]).toEqual([3, 1])
  })

  it('is not blamed first for a route with too many parameters, in an app where it ran', async () => {
    const refusalWith = (...injectables) =>
      requestLifecycle(createContainer({ injectables }), { name: 'test', describe() {} })
        .ready([{ name: 'GET /', handler: (_request, _users) => {}, arity: 1 }])
        .catch(({ message }) => message)
    expect(await refusalWith()).toMatch(/^The transform did not run/)
    expect(await refusalWith(described(class Users {}, { params: [], at: 'users.ts:1:1' }))).toMatch(
      /^A function of GET \/ has a parameter that lacks Injected/,
    )
  })

  class Payments {
    label = 'constructor()'
    constructor(/* in tests ) */ sandbox = true) {
      this.sandbox = sandbox
    }
  }

  it.each([
    ['a class', Payments],
    ['its subclass', class Refunds extends Payments {}],
    ['a function', ({ sandbox } = {}) => sandbox],
    ['a function that injects only some', (db = injected('db'), sandbox = true) => [db, sandbox]],
  ])('warns once that %s gets its defaults', (_, target) => {
    const seen = warnings()
    createContainer({ injectables: [factory(target, { as: 'it', lifetime: 'scoped' })] }).child()
    expect(seen).toEqual([
      expect.stringMatching(/^TRANSFORM_MISSING: The transform did not run on .* get their defaults/),
    ])
  })

  it('takes an unmarked class for plain JavaScript where other providers list their deps', () => {
    const seen = warnings()
    const explicit = factory(() => 1, { as: 'one', deps: [] })
    createContainer({ injectables: [explicit, Payments] })
    expect(seen).toEqual([])
    class Marked extends Payments {}
    injectable(Marked)
    createContainer({ injectables: [explicit, Marked] })
    expect(seen).toEqual([expect.stringContaining('did not run on Marked')])
  })

  it.each([
    ['empty deps', factory(Payments, { deps: [] })],
    ['args', factory(Payments, { args: [false] })],
    ['a signature', described(class extends Payments {}, { params: [] })],
    ['defaults that inject', factory((db = injected('db', [1, 2])) => db, { as: 'it' })],
    ['a rest parameter', factory((...args) => args.map((each = 1) => each), { as: 'it' })],
    ["a base class of Node's", class Bus extends EventEmitter {}],
    [
      'a default in a method or an inner class',
      class Outer {
        copy(size = 1) {
          return new this.constructor(
            class {
              constructor(inner = size) {
                this.inner = inner
              }
            },
          )
        }
      },
    ],
  ])('does not warn of %s', (_, provider) => {
    const seen = warnings()
    createContainer({ injectables: [provider] })
    expect(seen).toEqual([])
  })
})

it('gives the mock of a class the lifetime of the original, and none of its dependencies', async () => {
  class Real {}
  injectable({ lifetime: 'scoped', deps: ['db'] })(Real)
  class Mock {}
  Object.defineProperty(Mock, 'wireup.original', { value: Real['wireup.original'] })
  const container = createContainer({ injectables: [Mock] })
  refusal('SCOPE_REQUIRED', () => container.get(Mock))
  expect(await container.scope((scope) => scope.get(Mock))).toBeInstanceOf(Mock)
})

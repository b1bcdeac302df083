import { describe, expect, it } from 'vitest'
import { described, refusal, resource } from '../fixtures/support.ts'
import {
  all,
  config,
  createContainer,
  describeGraph,
  factory,
  injectable,
  instance,
  lazy,
  optional,
} from '../index.ts'

class Client {
  constructor(url, retries) {
    this.args = [url, retries]
  }
}
const make = (options) =>
  createContainer({ config: { url: 'pg:' }, injectables: [instance('n', 7), factory(Client, options)] })
const argsOf = (options) => make(options).get(Client).args

describe('args', () => {
  it('resolves descriptors, and validates them', () => {
    const deps = ['url', 'retries']
    expect(argsOf({ deps, args: { url: config('url'), retries: all('n') } })).toEqual(['pg:', [7]])
    expect(argsOf({ args: [optional('absent', 1), lazy('n')] })[1]()).toBe(7)
    refusal('MISSING_CONFIG', () => make({ deps, args: { url: config('uri'), retries: 1 } }))
  })

  it('passes anything else as it is', () => {
    expect(argsOf({ args: [Client, 'n'] })).toEqual([Client, 'n'])
    expect(argsOf({ args: [Number.NaN, undefined] })).toEqual([Number.NaN, undefined])
  })

  it('resolves a provider, and validates it', () => {
    const url = (deps) => factory((n) => `pg:${n}`, { deps })
    expect(argsOf({ args: [url(['n']), instance('unused', 2)] })).toEqual(['pg:7', 2])
    refusal('MISSING_DEPENDENCY', () => make({ args: [url(['absent']), 1] }))
    refusal('INVALID_PROVIDER', () => make({ args: [factory(() => 1, { when: () => true }), 1] }))
  })

  it('builds and closes a provider once, though it is listed too or given twice', async () => {
    for (const isListed of [true, false]) {
      const log = []
      const [, pool] = resource('Pool', log)
      const users = ['a', 'b'].map((as) => factory((each) => ({ each }), { as, args: [pool] }))
      const container = createContainer({ injectables: [users, isListed && pool] })
      await container.start()
      await container.child().start()
      await container.close()
      expect(log).toEqual(['open Pool', 'close Pool'])
    }
  })

  it("builds a provider in one call's args for that call, and keeps nothing of it", async () => {
    const log = []
    const [Pool, listed] = resource('Pool', [])
    const container = createContainer({ injectables: [listed, instance('n', 7)] })
    await container.start()
    const before = describeGraph(container).services.length
    const call = (provider) => container.scope(() => container.call(async (value) => value, [provider]))
    const nested = () => factory((n) => n + 1, { args: [factory((n) => n, { deps: ['n'] })] })
    expect(await call(listed)).toBe(container.get(Pool))
    expect(await call(nested())).toBe(8)
    expect(await container.override('n', 1, () => call(nested()))).toBe(2)
    await call(resource('File', log)[1])
    expect(log).toEqual(['open File', 'close File'])
    expect(describeGraph(container).services).toHaveLength(before)
  })

  it('refuses a class whose own options have a `when`', () => {
    class Smtp {}
    injectable({ when: () => false })(Smtp)
    refusal('INVALID_PROVIDER', () => make({ args: [factory(Smtp), 1] }))
  })

  it.each([
    [
      'a proxy',
      () =>
        new Proxy(() => {}, {
          get: (target, name) => target[name] ?? (name === 'send' ? target : undefined),
        }),
    ],
    ['a function with a hidden member', () => Object.defineProperty(() => {}, 'send', { value() {} })],
  ])('passes %s on as an object', (_, create) => {
    const api = create()
    const user = described((api) => [api], { params: [{ name: 'api', type: 'Api', nonNull: true }] })
    const container = createContainer({ injectables: [factory(user, { as: 'user', args: { api } })] })
    expect(container.get('user')[0]).toBe(api)
  })

  it("gives a child's provider the child's services", () => {
    const client = factory(Client, { args: [factory((n) => n, { deps: ['n'] }), 1] })
    const child = make({ args: [0, 0] }).child({ injectables: [instance('n', 8), client] })
    expect(child.get(Client).args).toEqual([8, 1])
  })

  it('goes by position too, alone or beside deps', () => {
    expect(argsOf({ args: [config('url'), 3] })).toEqual(['pg:', 3])
    expect(argsOf({ deps: [config('url')], args: { 1: 3 } })).toEqual(['pg:', 3])
  })

  it('leaves the other positions to be injected', () => {
    const pair = described((a, b) => [a, b], { params: [{ name: 'a' }, { name: 'n' }] })
    const container = createContainer({
      injectables: [instance('n', 7), factory(pair, { as: 'pair', args: [1] })],
    })
    expect(container.get('pair')).toEqual([1, 7])
  })

  it('refuses a gap, and too few', () => {
    expect(refusal('INVALID_PROVIDER', () => make({ deps: ['n', 'n'], args: { 3: 1 } })).message).toContain(
      'nothing for position 2',
    )
    refusal('TRANSFORM_MISSING', () => make({ args: ['pg:'] }))
  })

  it("lets create's own win, however each is given", () => {
    const container = make({ deps: ['url', 'retries'], args: { url: 'listed', retries: 1 } })
    expect(container.create(Client, [config('url')]).args).toEqual(['pg:', 1])
  })
})

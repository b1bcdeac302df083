// biome-ignore-all lint/suspicious/noThenProperty: these stand for the queries of ORMs
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { createContainer, factory, inject, injected, instance, scopeToken } from '../index.ts'
import { isolate } from '../testing/index.ts'

const Tenant = scopeToken('Tenant')

class LazyPromise extends Promise {
  static [Symbol.species] = Promise
}

describe.each([
  ['an object', (then) => ({ then })],
  ['a subclass of Promise', (then) => Object.assign(new LazyPromise(() => {}), { then })],
])('a query that starts at its then, as %s,', (_, thenable) => {
  let starts = 0
  const query = (key) =>
    thenable((resolve, reject) => {
      starts++
      return setImmediate()
        .then(() => injected(key))
        .then(resolve, reject)
    })
  const forAcme = (scope) => scope.set(Tenant, 'acme') ?? query(Tenant)
  const faked = (container) => container.override('db', 'acme') && query('db')

  it.each(
    Object.entries({
      scope: (container) => container.scope(forAcme),
      unit: (container) => container.scope((scope) => scope.unit(forAcme)),
      'container.inject': (container) => container.inject([], () => query('name'))(),
      inject: (container) => {
        const scope = container.openScope()
        const running = scope.run(inject([], () => query('name')))
        return scope.close().then(() => running)
      },
      call: (container) => container.call(() => query('name')),
      run: (container) => container.run(() => query('name')),
      override: (container) => container.run(() => container.override('db', 'acme', () => query('db'))),
      isolate: (container) => container.run(() => isolate(container, () => faked(container))),
    }),
  )('runs once, inside %s', async (_, run) => {
    starts = 0
    const container = createContainer({ injectables: [instance('name', 'acme'), instance('db', 'real')] })
    expect([await run(container), starts]).toEqual(['acme', 1])
  })
})

it('leaves alone an instance that has a then, and an argument that is handed back', async () => {
  class Builder {
    then() {
      throw new Error('It was started.')
    }
  }
  const container = createContainer({ injectables: [factory(Builder, { deps: [] })] })
  const reply = container.create(Builder)
  expect(reply).toBeInstanceOf(Builder)
  expect(container.run(() => inject([], (given) => given)(reply) === reply)).toBe(true)
})

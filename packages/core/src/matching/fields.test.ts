import { describe, expect, it } from 'vitest'
import { withInjection } from '../emitted/index.ts'
import { refusal } from '../fixtures/support.ts'
import { declare, listOf, maybe, parameters, returning, typedClass } from '../fixtures/typed.ts'
import { config, createContainer, describeGraph, factory, instance } from '../index.ts'

const [Db, Logger, Deps] = ['Db', 'Logger', 'Deps'].map((name) => declare(name)())
const object = (fields, type = {}) => ({ ...type, fields: parameters(fields) })
const db = returning(Db, 'db')
const make = (...injectables) => createContainer({ injectables, config: { port: 80 } })
const given = (type, ...injectables) => {
  const Taker = typedClass('Taker', { deps: type })
  return make(Taker, injectables).get(Taker).deps
}

describe('an object of dependencies', () => {
  it('is filled field by field, by the rules for parameters', () => {
    const fields = {
      db: Db,
      all: listOf(Db),
      port: { config: 'port' },
      region: { type: 'string' },
      log: maybe(Logger),
      inner: object({ db: Db }),
    }
    expect(given(object(fields, Deps), db, instance('region', 'eu'))).toStrictEqual({
      db: 'db',
      all: ['db'],
      port: 80,
      region: 'eu',
      inner: { db: 'db' },
    })
  })

  it('waits for its fields, beside other parameters, and is new each time, hot or cold', async () => {
    const slow = returning(Logger, async () => 'log', { lifetime: 'scoped' })
    const Users = typedClass('Users', { first: Db, deps: object({ log: Logger, db: Db }), last: Db })
    const container = make(db, slow, factory(Users, { lifetime: 'scoped' }))
    const handler = container.inject(
      withInjection((own, deps) => [own, deps], {
        format: 2,
        own: 1,
        params: parameters({ own: {}, deps: object({ db: Db }) }),
      }),
    )
    const objects = new Set()
    for (let round = 0; round < 40; round++) {
      const users = await container.scope((scope) => scope.getAsync(Users))
      expect({ ...users }).toEqual({ first: 'db', deps: { log: 'log', db: 'db' }, last: 'db' })
      const [own, deps] = await handler(round)
      expect([own, deps]).toEqual([round, { db: 'db' }])
      objects.add(deps).add(users.deps)
    }
    expect(objects.size).toBe(80)
  })

  it('comes whole from a provider of its type or its name, if there is one', () => {
    const type = object({ db: Db }, Deps)
    expect(given(type, db, returning(Deps, 'by type'))).toBe('by type')
    expect(given(type, db, instance('deps', 'by name'))).toBe('by name')
  })

  it('takes args for the whole, or for a field', () => {
    const Client = typedClass('Client', { options: object({ db: Db, port: { type: 'number' } }) })
    const withArgs = (args) => make(db, factory(Client, { args })).get(Client).options
    expect(withArgs({ options: 'whole' })).toBe('whole')
    expect(withArgs({ port: config('port') })).toEqual({ db: 'db', port: 80 })
    expect(make(db).create(Client, { port: 1 }).options).toEqual({ db: 'db', port: 1 })
  })

  it('keeps its default, if it has one, unless it can be filled', () => {
    expect(given(maybe(object({ db: Db, log: Logger })), db)).toBeUndefined()
    expect(given(maybe(object({ log: maybe(Logger) })))).toBeUndefined()
    expect(given(maybe(object({ db: Db, log: maybe(Logger) })), db)).toEqual({ db: 'db' })
  })

  it('is validated, described and overridden like parameters', () => {
    const Users = typedClass('Users', { deps: object({ db: Db, port: { config: 'port' } }) })
    expect(refusal('MISSING_DEPENDENCY', () => make(Users)).message).toContain('Users (field db) needs Db')
    const scoped = returning(Db, 1, { lifetime: 'scoped' })
    expect(refusal('LIFETIME_MISMATCH', () => make(Users, scoped)).message).toContain('Users (field db)')
    const container = make(db, Users)
    expect(describeGraph(container).services[1]).toMatchObject({
      dependencies: [{ parameter: 'db' }],
      config: ['port'],
    })
    const before = container.get(Users)
    expect(container.override(config('port'), 1, () => container.get(Users).deps.port)).toBe(1)
    expect(container.get(Users)).toBe(before)
  })
})

import { IncomingMessage } from 'node:http'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { refusal, resource } from '../fixtures/support.ts'
import {
  createContainer,
  currentScope,
  factory,
  handlers,
  inject,
  injected,
  instance,
  setDefaultContainer,
} from '../index.ts'

const containerOf = (name) => createContainer({ injectables: [instance('name', name)] })

describe('inject', () => {
  const handler = inject(['name'], function list(request, reply, name) {
    return [this, request, reply, name]
  })

  it("keeps the name and `this`, counts only the caller's parameters, and never lets an extra argument through", () => {
    expect([handler.name, handler.length]).toEqual(['list', 2])
    containerOf('real').run(() => {
      expect(handler.call('self', 1, 2, 'next')).toEqual(['self', 1, 2, 'real'])
      expect(handler(1)).toEqual([undefined, 1, undefined, 'real'])
    })
  })

  it('can be called by hand with fakes, but not without them, nor by a framework with no adapter', () => {
    expect(handler({}, {}, 'fake')[3]).toBe('fake')
    refusal('NO_CONTAINER', () => handler({}, {}))
    const request = Object.assign(new IncomingMessage(), { httpVersion: '1.1' })
    expect(refusal('ADAPTER_MISSING', () => handler(request, {}, () => {})).message).toContain(
      'app.use(wireupExpress(container))',
    )
  })

  it('rejects, rather than throws, for an async function', async () => {
    await expect(inject(['name'], async (name) => name)()).rejects.toMatchObject({ code: 'NO_CONTAINER' })
  })

  it('keeps its scope open until it has settled', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped' })
    const background = inject([Tx], async (_tx) => log.push(await setImmediate('used')))
    await createContainer({ injectables: [tx] }).scope(() => void background())
    expect(log).toEqual(['open Tx', 'used', 'close Tx'])
  })

  it('stays an async generator when a dependency has to be awaited', async () => {
    const container = createContainer({ injectables: [factory(async () => 1, { as: 'slow' })] })
    const stream = inject(['slow'], async function* (slow) {
      yield slow
    })
    expect(await container.scope(() => stream().next())).toEqual({ value: 1, done: false })
  })

  it('refuses more keys than parameters', () => {
    refusal('INVALID_ARGUMENT', () => inject(['a', 'b'], (a) => a))
  })
})

describe('the ambient container', () => {
  const later = () => setImmediate().then(() => injected('name'))

  it('nests, restores, and keeps concurrent call trees apart', async () => {
    const tree = (name) =>
      containerOf(name).run(async () => [await later(), await containerOf('inner').run(later), await later()])
    expect(await Promise.all([tree('a'), tree('b')])).toEqual([
      ['a', 'inner', 'a'],
      ['b', 'inner', 'b'],
    ])
  })

  it('falls back on the default container, and otherwise says what is missing', async () => {
    setDefaultContainer(containerOf('default'))
    expect([await later(), await containerOf('run').run(later)]).toEqual(['default', 'run'])
    refusal('SCOPE_REQUIRED', currentScope)
    setDefaultContainer(undefined)
    expect(refusal('NO_CONTAINER', () => injected('name')).message).toContain('setDefaultContainer')
    refusal('TRANSFORM_MISSING', () => injected())
  })

  it('is the scope that builds a service, even if that scope is not ambient', async () => {
    class Field {
      scope = currentScope()
    }
    const afterAwait = factory(async () => setImmediate().then(currentScope), {
      as: 'async',
      lifetime: 'scoped',
    })
    const scope = createContainer({
      injectables: [factory(Field, { lifetime: 'scoped' }), afterAwait],
    }).openScope()
    await containerOf('other').scope(async (other) => {
      expect(scope.get(Field).scope).toBe(scope)
      expect(await scope.getAsync('async')).toBe(scope)
      expect(currentScope()).toBe(other)
    })
  })
})

describe('handlers', () => {
  class Greeter {
    built = {}
    plain(request) {
      return [this.built, request]
    }
    field = inject(['name'], (request, name) => `${request} ${name}`)
  }

  it('calls the methods of one instance, which needs no listing and can be overridden', () => {
    const container = containerOf('Ada')
    const { plain, field, missing } = handlers(Greeter)
    container.run(() => {
      expect([plain.length, field('hello')]).toEqual([1, 'hello Ada'])
      expect(plain('request')[0]).toBe(container.get(Greeter).built)
      container.override(Greeter, { plain: () => 'fake' }, () => expect(plain()).toBe('fake'))
      refusal('INVALID_ARGUMENT', missing)
    })
  })
})

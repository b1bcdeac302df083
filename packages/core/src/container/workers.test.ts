import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { refusal, resource } from '../fixtures/support.ts'
import { Container, createContainer, currentScope, factory, injected, worker } from '../index.ts'
import { isolate } from '../testing/index.ts'

const never = new Promise(() => {})

/** A worker that writes its life into `log`. It awaits `starts` and `stops` on the way. */
function logging(name, log, { starts, stops, ...options } = {}) {
  const { [name]: generator } = {
    async *[name](...deps) {
      await starts?.(...deps)
      log.push(`start ${name}`)
      yield
      await stops?.(...deps)
      log.push(`stop ${name}`)
    },
  }
  return worker(generator, options)
}

const fail = () => Promise.reject(new Error('down'))

describe('workers', () => {
  it('start in order after every singleton, once, and stop in reverse before any closes', async () => {
    const log = []
    const [, db] = resource('Db', log)
    const migration = factory(() => setImmediate().then(() => log.push('migrated')), { as: 'schema' })
    const slow = { starts: setImmediate, stops: setImmediate }
    const container = createContainer({
      injectables: [logging('a', log, slow), logging('b', log), logging('c', log, slow), db, migration],
    })
    expect(log).toEqual([])
    await Promise.all([container.start(), container.start()])
    await container.start()
    expect(log.splice(0)).toEqual(['open Db', 'migrated', 'start a', 'start b', 'start c'])
    await Promise.all([container.close(), container.close()])
    expect(log).toEqual(['stop c', 'stop b', 'stop a', 'close Db'])
  })

  it('may open scopes while they stop, and the container waits for those', async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped' })
    const stops = async (container) => {
      await setImmediate()
      container.scope((scope) => scope.get(Tx) && setImmediate())
    }
    const container = createContainer({ injectables: [tx, logging('a', log, { stops, deps: [Container] })] })
    await container.start()
    await container.close()
    expect(log).toEqual(['start a', 'open Tx', 'stop a', 'close Tx'])
  })

  it.each([false, true])('start none if a singleton fails (lazy: %s)', async (lazy) => {
    const log = []
    const injectables = [
      logging('a', log),
      logging('b', log, { deps: ['db'] }),
      factory(fail, { as: 'db', lazy }),
    ]
    await expect(createContainer({ injectables }).start()).rejects.toThrow('down')
    expect(log).toEqual([])
  })

  it('undo the whole start if one fails, which can then be tried again', async () => {
    const log = []
    const [, db] = resource('Db', log)
    const starts = vi.fn().mockImplementationOnce(fail)
    const container = createContainer({ injectables: [db, logging('a', log), logging('b', log, { starts })] })
    await expect(container.start()).rejects.toThrow('down')
    expect(log.splice(0)).toEqual(['open Db', 'start a', 'stop a', 'close Db'])
    await container.start()
    expect(log).toEqual(['open Db', 'start a', 'start b'])
  })

  it('report an error in stopping, and go on', async () => {
    const log = []
    const onError = (error, { service }) => log.push(`${service}: ${error.message}`)
    const container = createContainer({
      injectables: [logging('a', log), logging('b', log, { stops: fail })],
      onError,
    })
    await container.start()
    await container.close()
    expect(log.slice(2)).toEqual(['b: down', 'stop a'])
  })

  it('name one that is stuck, and the rest still closes', async () => {
    const log = []
    const [, db] = resource('Db', log)
    const container = createContainer({
      injectables: [db, logging('a', log), logging('stuck', log, { stops: () => never })],
      closeTimeout: 20,
      onError: ({ code, message }) => log.push(`${code} ${message.match(/the worker .*?,/)}`),
    })
    await container.start()
    await container.close()
    expect(log.slice(3)).toEqual(['CLOSE_TIMEOUT the worker stuck to stop,', 'stop a', 'close Db'])
  })

  it('leave an open scope a moment to finish after one that was stuck', async () => {
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    const log = []
    const container = createContainer({
      injectables: [logging('stuck', log, { stops: () => never })],
      closeTimeout: 1000,
      onError: ({ message }) => log.push(message.match(/for (.*?),/)[1]),
    })
    await container.start()
    const closing = container.close()
    await vi.advanceTimersByTimeAsync(990)
    const job = container.scope(() => new Promise((done) => setTimeout(done, 100, 'done')))
    await vi.advanceTimersByTimeAsync(100)
    await closing
    expect([await job, ...log]).toEqual(['done', 'start stuck', 'the worker stuck to stop'])
  })

  it('keep their order, and their singletons, if the container closes while a failed start is undone', async () => {
    const log = []
    const [, db] = resource('Db', log)
    const stops = async () => {
      container.close()
      await setImmediate()
    }
    const container = createContainer({
      injectables: [db, logging('a', log), logging('b', log, { stops }), logging('c', log, { starts: fail })],
    })
    await expect(container.start()).rejects.toThrow('down')
    await container.close()
    expect(log.slice(3)).toEqual(['stop b', 'stop a', 'close Db'])
  })

  it('stop one that was starting when the container closed, and start no more', async () => {
    const log = []
    const starts = (container) => {
      container.close()
      return setImmediate()
    }
    const container = createContainer({
      injectables: [logging('a', log, { starts, deps: [Container] }), logging('b', log)],
    })
    await expect(container.start()).rejects.toMatchObject({ code: 'CONTAINER_CLOSED' })
    await container.close()
    expect(log).toEqual(['start a', 'stop a'])
  })

  it('warn of one that never yields, whose start fails when the container closes', async () => {
    const warned = Promise.withResolvers()
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(warned.resolve)
    onTestFinished(() => spy.mockRestore())
    const injectables = [logging('loop', [], { starts: () => never })]
    const container = createContainer({ injectables, slowAfter: 1, closeTimeout: 1, onError() {} })
    const failed = expect(container.start()).rejects.toThrow('the worker loop to start')
    expect(await warned.promise).toContain('The worker loop has not yielded')
    await Promise.all([container.close(), failed])
  })

  it('are not started again by an override or an isolated test, and keep what they were given open', async () => {
    const log = []
    const [Db, db] = resource('Db', log, { deps: ['url'] })
    const url = factory(() => 'real', { as: 'url' })
    const container = createContainer({ injectables: [url, db, logging('a', log, { deps: [Db] })] })
    await isolate(container, () => container.start())
    expect(log.splice(0)).toEqual(['open Db'])
    await container.override('url', 'fake', () => container.start())
    await container.override('url', 'another', () => container.start())
    expect(log.splice(0)).toEqual(['open Db', 'start a', 'open Db', 'close Db'])
    await container.close()
    expect(log).toEqual(['stop a', 'close Db', 'close Db'])
  })

  it("belong to the container that lists them, and a child's stop first", async () => {
    const log = []
    const container = createContainer({ injectables: [logging('parent', log)] })
    const stops = () => container.scope(setImmediate)
    await container.child({ injectables: [logging('child', log, { stops })] }).start()
    await container.start()
    await container.close()
    expect(log).toEqual(['start child', 'start parent', 'stop child', 'stop parent'])
  })

  it('run in their container, and not in the scope that started it', async () => {
    const seen = []
    function* look() {
      seen.push(injected('url'), refusal('SCOPE_REQUIRED', currentScope).code)
      yield
    }
    const container = createContainer({ injectables: [worker(look), factory(() => 'pg:', { as: 'url' })] })
    await container.scope(() => container.start())
    expect(seen).toEqual(['pg:', 'SCOPE_REQUIRED'])
  })

  it('are checked with the rest of the graph', () => {
    const [Tx, tx] = resource('Tx', [], { lifetime: 'scoped' })
    const make =
      (...injectables) =>
      () =>
        createContainer({ injectables })
    const { message } = refusal('MISSING_DEPENDENCY', make(logging('a', [], { deps: [Tx] })))
    expect(message).toMatch(/^The worker a \(.*a → Tx/s)
    expect(refusal('LIFETIME_MISMATCH', make(tx, logging('a', [], { deps: [Tx] }))).message).toContain(
      'is a worker',
    )
    refusal('INVALID_PROVIDER', make(logging('a', [], { lifetime: 'scoped' })))
    refusal('INVALID_PROVIDER', make(worker(async () => {})))
  })

  it('must yield exactly once', async () => {
    for (const target of [() => {}, function* () {}]) {
      const container = createContainer({ injectables: [worker(target)] })
      await expect(container.start()).rejects.toMatchObject({ code: 'INVALID_GENERATOR' })
    }
    const onError = vi.fn()
    const container = createContainer({ injectables: [worker(() => [1, 2].values().map(String))], onError })
    await expect(container.start()).rejects.toThrow('The worker number 1 is no generator')
    function* twice() {
      yield* [1, 2]
    }
    const other = createContainer({ injectables: [worker(twice)], onError })
    await other.start()
    await other.close()
    expect(onError.mock.calls[0][0].message).toContain('The worker twice yielded twice')
  })
})

import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { resource } from '../fixtures/support.ts'
import { createContainer, factory } from '../index.ts'

describe('idle', () => {
  it("waits until open scopes have closed their resources, a child's too", async () => {
    const log = []
    const [Tx, tx] = resource('Tx', log, { lifetime: 'scoped' })
    const container = createContainer({ injectables: [tx] })
    await container.idle()
    for (const owner of [container, container.child()]) {
      owner.scope((scope) => scope.get(Tx) && scope.waitUntil(setImmediate().then(() => setImmediate())))
      await container.idle()
      expect(log.splice(0)).toEqual(['open Tx', 'close Tx'])
    }
    await container.close()
    await container.idle()
  })

  it('is neither held up nor let off by scopes that open later', async () => {
    const container = createContainer()
    const earlier = container.openScope()
    let isIdle = false
    const idle = container.idle().then(() => {
      isIdle = true
    })
    container.openScope()
    await container.openScope().close()
    await setImmediate()
    expect(isIdle).toBe(false)
    await Promise.all([earlier.close(), idle])
  })

  it('lets each waiter go when its own scopes and all earlier ones have closed', async () => {
    const container = createContainer()
    const done = []
    const scopes = [0, 1, 2].map((index) => {
      const scope = container.openScope()
      container.idle().then(() => done.push(index))
      return scope
    })
    const afterClosing = (index) =>
      scopes[index]
        .close()
        .then(setImmediate)
        .then(() => [...done])
    expect([await afterClosing(1), await afterClosing(0), await afterClosing(2)]).toEqual([
      [],
      [0, 1],
      [0, 1, 2],
    ])
  })

  it('gives up with close on a scope that is never closed', async () => {
    const errors = []
    const container = createContainer({ closeTimeout: 0, onError: ({ code }) => errors.push(code) })
    container.openScope()
    await Promise.all([container.idle(), container.close()])
    await container.idle()
    expect(errors).toEqual(['CLOSE_TIMEOUT'])
  })

  it('is refused in a cleanup, and in work that has outlasted its unit', async () => {
    async function* waiting() {
      yield {}
      await container.idle()
    }
    const container = createContainer({ injectables: [factory(waiting, { as: 'a', lifetime: 'scoped' })] })
    const afterUnit = async (scope) => {
      const [later] = await scope.unit(() => [setImmediate().then(() => container.idle())])
      await later
    }
    for (const work of [(scope) => scope.getAsync('a'), afterUnit])
      await expect(container.scope(work)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })

  it('refuses to wait for the scope that calls it', async () => {
    const container = createContainer()
    await expect(container.scope(() => container.idle())).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })
})

describe('close inside a scope', () => {
  it.each([
    ['awaits it', async (container) => void (await container.close())],
    ['returns it', (container) => container.close()],
    ['awaits it among others', (container) => Promise.all([container.close()])],
    ["awaits it in a child's scope", (container) => container.child().scope(() => container.close())],
  ])('is refused at once if the scope %s, and goes ahead afterwards', async (_, work) => {
    const log = []
    const container = createContainer({ injectables: [resource('Db', log)[1]], closeTimeout: Infinity })
    await container.start()
    await expect(container.scope(() => work(container))).rejects.toThrow('awaited inside a scope')
    await container.close()
    expect(log).toEqual(['open Db', 'close Db'])
  })

  it('may be begun there, to be followed up or awaited outside', async () => {
    const log = []
    const container = createContainer()
    const [closing] = await container.scope(async () => {
      const closing = container.close()
      closing.then(() => log.push('closed'), log.push.bind(log))
      closing.catch(() => log.push('failed'))
      closing.finally(() => log.push('finally'))
      await setImmediate()
      log.push('work done')
      return [closing]
    })
    await closing
    expect(log).toEqual(['work done', 'closed', 'finally'])
  })
})

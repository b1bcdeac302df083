import { setImmediate } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { resource } from '../fixtures/support.ts'
import { createContainer } from '../index.ts'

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

  it('refuses to wait for the scope that calls it', async () => {
    const container = createContainer()
    await expect(container.scope(() => container.idle())).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })
})

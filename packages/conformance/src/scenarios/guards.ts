import { expect } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { get, step, withCallback } from '../app/steps.ts'
import { Probe } from '../probe.ts'
import { ABORTED, leaveAt } from './aborts.ts'
import type { Context } from './context.ts'

const GUARDS = {
  'a guard that gives a promise': '/secret/promise',
  'a guard in callback style': '/secret/callback',
  'a guard that injects nothing': '/secret/plain',
}

/** However a function says that it is done, the request waits for it, and no longer. */
export function guards({ it, itAlone, driver }: Context): void {
  for (const [guard, path] of Object.entries(GUARDS)) {
    for (const verdict of ['refuses', 'errs']) {
      it(`${guard}, and ${verdict} after a look-up, keeps the handler from running`, async (app) => {
        const request = app.send(`GET ${path}?guard=${verdict}&recover=401`)
        expect((await request.reply).status).toBe(401)
        const events = await request.closed()
        expect(events).toContain('decided')
        expect(events).not.toContain('handler ran')
      })
    }

    it(`${guard}, and agrees after a look-up, lets the handler run once`, async (app) => {
      const request = app.send(`GET ${path}`)
      expect((await request.reply).text).toBe('"secret"')
      expect((await request.closed()).slice(1)).toEqual([
        'decided',
        'handler ran',
        'connection closed',
        'scope closed',
      ])
    })
  }

  it("a handler that gives a library's promise runs once, and is waited for after the client has left", async (app) => {
    const request = app.send('GET /wait/thenable')
    expect(await leaveAt('working', request)).toEqual(['connection used', ...ABORTED])
    expect((await request.events()).filter((event) => event === 'working')).toHaveLength(1)
  })

  if (!driver.callbacks) return

  it('a handler in callback style gives its own answer, though it had to wait for a dependency', async (app) => {
    const request = app.send('GET /callback')
    await request.until('working')
    await request.go()
    expect((await request.reply).text).toBe('"ok"')
    expect((await request.closed()).slice(-3)).toEqual([
      'connection used',
      'connection closed',
      'scope closed',
    ])
  })

  it('a handler in callback style keeps its connection after the client has left', async (app) => {
    expect(await leaveAt('working', app.send('GET /callback'))).toEqual(['connection used', ...ABORTED])
  })

  itAlone(
    'a long poll that has nothing to close, and whose client has left, delays no shutdown',
    async (serve) => {
      // Far longer than the test may take.
      const app = createApp({ gracePeriod: 600_000, closeTimeout: 600_000 })
      const poll = step([], () => {
        app.journal.note('poll', 'joined')
        return new Promise<undefined>(() => {})
      })
      const server = await serve(withRoutes(app, get('/poll', withCallback(poll))))
      const request = new Probe(server).send('GET /poll')
      await app.journal.until('poll', 'joined')
      request.leave()
      await server.close()
      expect(app.journal.read('reports')).toEqual([])
    },
  )
}

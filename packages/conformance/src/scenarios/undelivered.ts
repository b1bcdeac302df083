import { once } from 'node:events'
import { Scope } from '@wireup/core'
import { expect, vi } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { Transaction } from '../app/services.ts'
import { get, json, step } from '../app/steps.ts'
import { HOST } from '../client.ts'
import { Probe } from '../probe.ts'
import { hasRow } from './commits.ts'
import type { Context } from './context.ts'

/** Requests whose answer is never made, can't be sent, or is no longer wanted. */
export function undelivered({ itAlone }: Context): void {
  itAlone('a request that is never answered, with nothing to close, delays no shutdown', async (serve) => {
    const reached = Promise.withResolvers<void>()
    const poll = step([], () => {
      reached.resolve()
      return { status: 200, unanswered: true }
    })
    const app = withRoutes(createApp(), get('/poll', poll))
    const server = await serve(app)
    // Nest responds for a handler, unless that takes `@Res()`.
    const request = new Probe(server).send('GET /poll?via=Res')
    await reached.promise
    // A server waits for its own connections.
    request.leave()
    await server.close()
    await expect(request.reply).rejects.toThrow()
    // A shutdown that had waited would have reported a CLOSE_TIMEOUT.
    expect(app.journal.read('reports')).toEqual([])
  })

  itAlone('a web Response whose body has been used is a 500, and rolls back', async (serve) => {
    // Hono's server logs the body that it can't read.
    using _log = vi.spyOn(console, 'error').mockImplementation(() => {})
    const write = step([Transaction], async (_, transaction) => {
      transaction.insert()
      const response = new Response('created', { status: 201 })
      await response.text()
      return { status: 201, response }
    })
    const probe = new Probe(await serve(withRoutes(createApp(), get('/used', write))))
    const request = probe.send('GET /used')
    expect((await request.reply).status).toBe(500)
    expect(await request.closed()).toContainEqual(expect.stringMatching(/^rolled back/))
    expect(await hasRow(probe, request)).toBe(false)
  })

  itAlone('a caller whose signal aborts gets no success, and its write is rolled back', async (serve) => {
    const caller = new AbortController()
    const write = step([Scope, Transaction], async (_, { signal }, transaction) => {
      transaction.insert()
      const aborted = once(signal, 'abort')
      caller.abort()
      await aborted
      return json('created', 201)
    })
    const server = await serve(withRoutes(createApp(), get('/unwanted', write)))
    const probe = new Probe(server)
    const log = probe.log()
    const request = new Request(`http://${HOST}:${server.port}${log.path('/unwanted')}`, {
      signal: caller.signal,
    })
    // Over a socket, the abort closes the connection. Without one, the caller still gets an answer.
    if (server.fetch) expect((await server.fetch(request)).status).toBe(500)
    else await expect(fetch(request.url, { signal: caller.signal })).rejects.toThrow(/aborted/)
    expect(await log.closed()).toContainEqual(expect.stringMatching(/^rolled back/))
    expect(await hasRow(probe, log)).toBe(false)
  })
}

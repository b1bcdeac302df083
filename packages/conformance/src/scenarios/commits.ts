import { expect } from 'vitest'
import type { InFlight } from '../client.ts'
import type { Log, Probe } from '../probe.ts'
import { ABORTED, leaveAt } from './aborts.ts'
import type { Context } from './context.ts'

export async function hasRow(app: Probe, { id }: Log): Promise<boolean> {
  return JSON.parse((await app.send(`GET /rows?row=${id}`).reply).text)
}

export async function expectWithheld(app: Probe, request: InFlight & Log): Promise<void> {
  const { status, headers, text } = await request.reply
  expect(status).toBe(500)
  expect(headers).not.toHaveProperty('location')
  expect(headers).not.toHaveProperty('set-cookie')
  expect(text).not.toMatch(/created|data:/)
  expect((await request.closed()).at(-1)).toBe('scope closed: commit failed')
  expect([...(await request.errors()), ...(await app.reports())]).toEqual(['COMMIT_FAILED'])
  expect(await hasRow(app, request)).toBe(false)
}

/** A `before-response` resource closes before the first byte. */
export function commits({ it, driver }: Context): void {
  const writes = {
    'a plain response': '/rows?',
    'a streamed response': '/rows/stream?',
    'a handler that injects nothing': '/rows/plain?',
    'a write in a middleware': '/rows/middleware?',
    ...Object.fromEntries(
      (driver.ways ?? []).map((way) => [`a response by ${way}`, `/rows?via=${encodeURIComponent(way)}&`]),
    ),
  }
  for (const [kind, path] of Object.entries(writes)) {
    it(`with ${kind}, no byte is sent until a slow commit is done`, async (app) => {
      const request = app.send(`POST ${path}commit=slow`)
      await request.until('committing')
      const early = await Promise.race([request.begun.then(() => 'sent'), hasRow(app, request)])
      expect(early).toBe(false)
      await request.go()
      await request.begun
      expect(await hasRow(app, request)).toBe(true)
      const { status, headers } = await request.reply
      expect(status).toBeLessThan(400)
      expect(headers['set-cookie']).toEqual(['session=1'])
      expect((await request.closed()).slice(-2)).toEqual(['connection closed', 'scope closed'])
    })

    it(`with ${kind}, a failed commit is a 500 without the success headers`, (app) =>
      expectWithheld(app, app.send(`POST ${path}commit=fails`)))
  }

  for (const status of [200, 409]) {
    it(`an error handler cannot turn a failed commit into a ${status}`, (app) =>
      expectWithheld(app, app.send(`POST /rows?commit=fails&recover=${status}`)))
  }

  it('what depends on the transaction closes before it, and what it depends on after', async (app) => {
    const request = app.send('POST /rows/outbox')
    expect(await request.reply).toMatchObject({
      status: 201,
      text: 'created',
      headers: { location: '/rows' },
    })
    expect((await request.closed()).slice(2)).toEqual([
      'inserted',
      'outbox closed',
      'committed',
      'connection closed',
      'scope closed',
    ])
  })

  const rollbacks = [
    { title: 'an error that becomes a 404', query: 'by=reject&recover=404', status: 404, error: 'boom' },
    { title: 'a 503 without an error', query: 'by=status&status=503', status: 503, error: 'REQUEST_FAILED' },
  ]
  for (const { title, query, status, error } of rollbacks) {
    it(`${title} rolls back, and keeps its status`, async (app) => {
      const request = app.send(`POST /rows/fail?${query}`)
      expect((await request.reply).status).toBe(status)
      expect((await request.closed()).slice(1)).toEqual([
        `rolled back: ${error}`,
        `connection closed: ${error}`,
        `scope closed: ${error}`,
      ])
    })
  }

  it('an error handler cannot answer 200 for a write that was rolled back', async (app) => {
    const request = app.send('POST /rows/fail?by=throw&recover=200')
    expect((await request.reply).status).toBe(500)
    expect(await request.closed()).toContain('rolled back: boom')
    // An error handler that has run may be passed over for the framework's own.
    const errors = [...(await request.errors()), ...(await app.reports())]
    expect([['boom'], ['boom', 'COMMIT_FAILED']]).toContainEqual(errors)
  })

  it('a write whose client has left is rolled back, after the handler ends', async (app) => {
    const events = await leaveAt('working', app.send('POST /rows/wait'))
    expect(events).toEqual(['inserted', 'rolled back: REQUEST_ABORTED', ...ABORTED])
  })

  it('a commit that has begun keeps its connection when the client leaves', async (app) => {
    expect(await leaveAt('committing', app.send('POST /rows?commit=slow'))).toEqual(['committed', ...ABORTED])
  })
}

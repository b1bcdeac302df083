import { expect } from 'vitest'
import { begin, type InFlight } from '../client.ts'
import type { Log } from '../probe.ts'
import type { Context } from './context.ts'

export const ABORTED: string[] = ['connection closed: REQUEST_ABORTED', 'scope closed: REQUEST_ABORTED']

/** Leaves once the request is at `place`, and lets it go on once the server knows. Gives the events after that. */
export async function leaveAt(place: string, request: InFlight & Log, sign = 'aborted'): Promise<string[]> {
  await request.until(place)
  request.leave()
  await request.until(sign)
  await request.go()
  const events = await request.closed()
  return events.slice(events.indexOf('go') + 1).filter((event) => event !== 'aborted')
}

/** A client may leave at any point, and a body may be streamed. */
export function aborts({ it }: Context): void {
  for (const method of ['GET', 'POST']) {
    it(`a pool of 2 is whole again after 50 clients leave a ${method}`, async (app) => {
      const log = app.log()
      const requests = Array.from({ length: 50 }, () => app.send(`${method} /pooled`, {}, log))
      await log.until('queued', 50)
      for (const request of requests) request.leave()
      await log.until('aborted', 50)
      await log.go()
      const events = await log.until('scope closed', 50)
      expect(events.filter((event) => event.startsWith('connection closed'))).toEqual(
        Array(50).fill(ABORTED[0]),
      )
      expect((await app.send('GET /pool').reply).text).toBe('2')
      expect((await app.send(`${method} /pooled`, {}, log).reply).status).toBe(200)
    })

    it(`when the client leaves a ${method}, the connection closes after the handler ends`, async (app) => {
      expect(await leaveAt('working', app.send(`${method} /wait`))).toEqual(['connection used', ...ABORTED])
    })
  }

  it('a handler that injects nothing keeps its scope after the client has left', async (app) => {
    const events = await leaveAt('working', app.send('GET /wait/plain'), 'left')
    expect(events).toEqual(['connection opened', 'connection used', ...ABORTED])
  })

  it('a client that leaves during a middleware causes no error in what runs next', async (app) => {
    const request = app.send('GET /wait/middleware')
    const events = await leaveAt('working', request, 'left')
    // Whether the handler still runs is up to the framework.
    expect([...new Set(events)]).toEqual(['connection opened', 'connection used', ...ABORTED])
    expect(events.slice(-2)).toEqual(ABORTED)
    expect(await request.errors()).toEqual([])
  })

  it('a factory that is in flight when the client leaves is waited for, and closed', async (app) => {
    expect(await leaveAt('connecting', app.send('GET /wait/factory'))).toEqual([
      'connection opened',
      ...ABORTED,
    ])
  })

  it('a client that leaves halfway through its body fails the request at once', async (app) => {
    const log = app.log()
    const { request } = begin(app.port, log.path('/identity?early'), { method: 'POST', body: 'later' })
    request.write('{"title"')
    await log.until('connection used')
    request.destroy()
    // The body parser's error may come before the abort does.
    const closings = (await log.closed()).filter((event) => event.includes('closed'))
    expect(closings).toEqual([
      expect.stringMatching(/^connection closed: /),
      expect.stringMatching(/^scope closed: /),
    ])
  })

  it('a stream keeps its resource until the last chunk', async (app) => {
    const request = app.send('GET /stream')
    await request.begun
    await request.until('streaming')
    await request.go()
    expect((await request.reply).text).toBe('data: 1\n\ndata: 2\n\n')
    expect((await request.closed()).slice(-4)).toEqual([
      'go',
      'connection used',
      'connection closed',
      'scope closed',
    ])
  })

  it('an endless stream gives its resource back when the client leaves', async (app) => {
    const request = app.send('GET /stream?end=never')
    await request.begun
    request.leave()
    expect(await request.closed()).toEqual(['connection opened', 'connection used', 'aborted', ...ABORTED])
  })

  it('a stream that fails after its headers closes once, as a failure', async (app) => {
    const request = app.send('GET /stream?end=error')
    await request.begun
    await request.go()
    await request.reply.catch(() => {})
    const closings = (await request.closed()).filter((event) => event.startsWith('connection closed'))
    expect(closings).toEqual([expect.stringMatching(/^connection closed: (stream failed|REQUEST_ABORTED)$/)])
    // An adapter may report it, where the framework would lose it.
    expect([[], ['stream failed']]).toContainEqual(await app.reports())
  })

  it(
    'a handler that never settles is closed when the grace period ends, and reported',
    async (app) => {
      const request = app.send('GET /wait')
      await request.until('working')
      request.leave()
      expect((await request.closed()).slice(-3)).toEqual(['aborted', ...ABORTED])
      expect(await app.reports(1)).toEqual(['GRACE_PERIOD_EXPIRED'])
      await request.go()
    },
    { gracePeriod: 50 },
  )

  it(
    'the grace period also bounds waitUntil, and starts only when the response is over',
    async (app) => {
      const slow = app.send('GET /wait')
      await slow.until('working')
      const request = app.send('GET /background?registered')
      expect((await request.closed()).at(-1)).toBe('scope closed: GRACE_PERIOD_EXPIRED')
      expect(await app.reports(1)).toEqual(['GRACE_PERIOD_EXPIRED'])
      await slow.go()
      expect((await slow.closed()).slice(-3)).toEqual([
        'connection used',
        'connection closed',
        'scope closed',
      ])
      await request.go()
      await app.reports(1)
    },
    { gracePeriod: 50 },
  )
}

import { expect } from 'vitest'
import { begin, type InFlight } from '../client.ts'
import type { Context } from './context.ts'

const bodyOf = async ({ reply }: InFlight): Promise<unknown> => JSON.parse((await reply).text)

const HEALTHY = [
  'connection opened',
  'repository opened',
  'repository used',
  'repository closed',
  'connection closed',
  'scope closed',
]

const UPLOAD = {
  headers: { 'content-type': 'multipart/form-data; boundary=edge' },
  pieces: [
    '--edge\r\ncontent-disposition: form-data; name="title"\r\n\r\nnotes\r\n',
    '--edge\r\ncontent-disposition: form-data; name="file"; filename="a.txt"\r\n\r\nsome',
    ' text\r\n--edge--\r\n',
  ],
}

/** Each request has one scope, which all of its code finds, and which lasts as long as its work. */
export function scopes({ it, driver }: Context): void {
  it('each of 500 interleaved requests sees its own scoped service', async (app) => {
    const requests = Array.from({ length: 500 }, (_, index) =>
      app.send(index % 2 ? 'GET /identity' : 'POST /identity'),
    )
    expect(await Promise.all(requests.map(bodyOf))).toMatchObject(
      requests.map(({ id }) => ({ id, same: true })),
    )
  })

  it('middleware and a nested route share one scope', async (app) => {
    const request = app.send('GET /nested/identity?early')
    expect(await bodyOf(request)).toMatchObject({ id: request.id, same: true })
    expect(await request.closed()).toEqual([
      'connection opened',
      'connection used',
      'connection closed',
      'scope closed',
    ])
  })

  for (const way of [undefined, ...(driver.ways ?? [])]) {
    const title = way ? `a response by ${way} closes` : 'a request closes'
    it(`${title} its resources once, dependents first`, async (app) => {
      const request = app.send(way ? `GET /ok?via=${encodeURIComponent(way)}` : 'GET /ok')
      expect((await request.reply).status).toBeLessThan(400)
      expect(await request.closed()).toEqual(HEALTHY)
      expect(await request.errors()).toEqual([])
    })
  }

  const slowBodies = [
    { title: 'a JSON body', path: '/identity', headers: {}, pieces: ['{"title"', ':"no', 'tes"}'] },
    { title: 'an upload', path: '/upload', ...UPLOAD },
    { title: 'for a handler that injects nothing, an upload', path: '/upload/plain', ...UPLOAD },
  ]
  for (const { title, path, headers, pieces } of slowBodies) {
    it(`${title} that arrives in pieces keeps its one scope`, async (app) => {
      const log = app.log()
      const exchange = begin(app.port, log.path(`${path}?early`), { method: 'POST', headers, body: 'later' })
      for (const piece of pieces) {
        exchange.request.write(piece)
        // A round trip, so that each piece is read on its own.
        await app.send('GET /identity').reply
      }
      exchange.request.end()
      expect(await bodyOf(exchange)).toEqual({ id: log.id, same: true, body: { title: 'notes' } })
      expect(await log.closed()).toEqual([
        'connection opened',
        'connection used',
        'connection closed',
        'scope closed',
      ])
    })
  }

  it('a middleware that answers 401 closes what it opened, and the handler opens nothing', async (app) => {
    const request = app.send('GET /guarded')
    expect((await request.reply).status).toBe(401)
    const events = await request.closed()
    expect(events.map((event) => event.split(':')[0])).toEqual([
      'connection opened',
      'connection closed',
      'scope closed',
    ])
  })

  it('a 404 closes what the middleware opened', async (app) => {
    const request = app.send('GET /nowhere?early&recover=404')
    expect((await request.reply).status).toBe(404)
    expect((await request.closed()).filter((event) => event.startsWith('connection closed'))).toHaveLength(1)
  })

  it('a HEAD request closes as a success', async (app) => {
    const request = app.send('HEAD /ok')
    expect(await request.reply).toMatchObject({ status: 200, text: '' })
    expect(await request.closed()).toEqual(HEALTHY)
  })

  it('work registered with waitUntil delays the closing, and not the response', async (app) => {
    const request = app.send('GET /background?registered')
    expect((await request.reply).status).toBe(200)
    await request.go()
    expect((await request.closed()).slice(2)).toEqual([
      'go',
      'connection used',
      'connection closed',
      'scope closed',
    ])
  })

  it('registered work that rejects is reported, and does not fail the request', async (app) => {
    const request = app.send('GET /background?registered&rejects')
    await request.reply
    await request.go()
    expect((await request.closed()).at(-1)).toBe('scope closed')
    expect(await app.reports()).toEqual(['background failed'])
  })

  it('work that was not registered is told that the scope has closed', async (app) => {
    const request = app.send('GET /background')
    await request.closed()
    await request.go()
    expect((await request.until('refused')).at(-1)).toBe('refused: SCOPE_CLOSED')
  })

  it('HttpRequest has the method, the whole URL and the headers', async (app) => {
    const request = app.send('POST /nested/request?page=2', { headers: { 'X-Tag': 'blue' } })
    const url = request.path('/nested/request?page=2')
    expect(await bodyOf(request)).toEqual({ method: 'POST', url, tag: 'blue' })
  })
}

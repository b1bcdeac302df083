import { expect } from 'vitest'
import type { Context } from './context.ts'

const PLACES = {
  'a handler': '/fail?',
  'a handler that injects nothing': '/fail/plain?early&',
  'a middleware': '/fail/middleware?',
}
const WAYS_TO_FAIL = { throws: 'throw', rejects: 'reject', 'passes an error on': 'pass' }

/** What counts as a failure, and who gets the error. */
export function failures({ it }: Context): void {
  for (const [place, path] of Object.entries(PLACES)) {
    for (const [fails, by] of Object.entries(WAYS_TO_FAIL)) {
      it(`when ${place} ${fails} and the answer is a 404, the generator sees that error`, async (app) => {
        const request = app.send(`GET ${path}by=${by}&recover=404`)
        expect((await request.reply).status).toBe(404)
        expect((await request.closed()).slice(-2)).toEqual(['connection closed: boom', 'scope closed: boom'])
        expect(await request.errors()).toEqual(['boom'])
      })
    }
  }

  for (const [status, ending] of Object.entries({
    422: '',
    500: ': REQUEST_FAILED',
    503: ': REQUEST_FAILED',
  })) {
    it(`a ${status} without an error is a ${ending ? 'failure' : 'success'}`, async (app) => {
      const request = app.send(`GET /fail?by=status&status=${status}`)
      expect((await request.reply).status).toBe(Number(status))
      expect((await request.closed()).slice(1)).toEqual([
        `connection closed${ending}`,
        `scope closed${ending}`,
      ])
    })
  }

  it('a factory that throws gives a 500, and what was already open is closed', async (app) => {
    const request = app.send('GET /broken')
    expect((await request.reply).status).toBe(500)
    expect(await request.closed()).toEqual([
      'connection opened',
      'repository opened',
      'repository closed: factory failed',
      'connection closed: factory failed',
      'scope closed: factory failed',
    ])
    expect(await request.errors()).toEqual(['factory failed'])
  })

  it('a cleanup that throws after the response is reported once, and the others run', async (app) => {
    const request = app.send('GET /ok?cleanup=throws')
    expect((await request.reply).status).toBe(200)
    expect((await request.closed()).slice(-2)).toEqual(['connection closed', 'scope closed'])
    expect(await app.reports()).toEqual(['cleanup failed'])
    expect(await request.errors()).toEqual([])
  })
}

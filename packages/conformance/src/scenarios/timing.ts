import { expect, onTestFinished, vi } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { ReadyTransaction } from '../app/services.ts'
import { post, step } from '../app/steps.ts'
import { Probe } from '../probe.ts'
import { hasRow } from './commits.ts'
import type { Context } from './context.ts'

/** No outcome depends on a count of microtasks, on whether code is hot, or on faked timers. */
export function timing({ it, itAlone }: Context): void {
  it('a handler that responds and then throws is rolled back, however many settled promises it awaits', async (app) => {
    for (const awaits of [0, 1, 2, 3, 5, 8, 15, 16, 17, 33, 1000]) {
      const request = app.send(`POST /rows/then-throw?awaits=${awaits}`)
      const { status } = await request.reply
      expect({ awaits, status }).toEqual({ awaits, status: 500 })
      expect(await request.closed()).toContain('rolled back: boom')
      expect(await hasRow(app, request)).toBe(false)
    }
    // Where the response had been made, its replacement is reported.
    for (const report of await app.reports()) expect(['boom', 'COMMIT_FAILED']).toContain(report)
  })

  it('after a timeout has answered, the handler keeps its transaction until it ends, and is rolled back', async (app) => {
    const request = app.send('POST /rows/timed?recover=503')
    await request.until('working')
    await request.go()
    expect((await request.reply).status).toBe(503)
    await request.go()
    expect((await request.closed()).slice(-4)).toEqual([
      'inserted',
      'rolled back: timed out',
      'connection closed: timed out',
      'scope closed: timed out',
    ])
  })

  it('a resource that asks for the transaction after an await still closes before the commit', async (app) => {
    const request = app.send('POST /rows/late-outbox')
    expect((await request.reply).status).toBe(201)
    expect((await request.closed()).slice(-4)).toEqual([
      'outbox closed',
      'committed',
      'connection closed',
      'scope closed',
    ])
  })

  it('a class that takes the transaction closes before the commit, cold or hot', async (app) => {
    const save = async (): Promise<string[]> => {
      const request = app.send('POST /rows/unit-of-work')
      expect((await request.reply).status).toBe(200)
      return request.closed()
    }
    expect(await save()).toEqual(['inserted', 'committed', 'scope closed'])
    await Promise.all(Array.from({ length: 50 }, () => app.send('GET /rows/unit-of-work').reply))
    expect(await save()).toEqual(['inserted', 'committed', 'scope closed'])
  })

  for (const [place, path] of Object.entries({ last: '/rows/pooled', first: '/rows/pooled/first' })) {
    it(`transactions leave the pool to the look-ups beside them, when they are listed ${place}`, async (app) => {
      const replies = await Promise.all(Array.from({ length: 8 }, () => app.send(`POST ${path}`).reply))
      expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(200))
    })
  }

  itAlone('a request commits, rolls back and closes with the timers faked', async (serve) => {
    async function* chunks(): AsyncGenerator<string> {
      yield 'one'
      yield 'two'
    }
    const handler = step([ReadyTransaction], (_, { trace }) => {
      if (trace.query.has('throws')) throw new Error('boom')
      return { status: 200, body: trace.query.has('streams') ? chunks() : 'whole' }
    })
    const app = withRoutes(createApp(), post('/untimed', handler))
    const probe = new Probe(await serve(app))
    const ask = async (query: string): Promise<unknown[]> => {
      const { id, reply } = probe.send(`POST /untimed?${query}`)
      return [(await reply).status, ...(await app.journal.until(id, 'scope closed'))]
    }
    vi.useFakeTimers()
    onTestFinished(() => void vi.useRealTimers())
    expect(await ask('whole')).toEqual([200, 'committed', 'scope closed'])
    expect(await ask('streams')).toEqual([200, 'committed', 'scope closed'])
    expect(await ask('throws')).toEqual([500, 'rolled back: boom', 'scope closed: boom'])
  })
}

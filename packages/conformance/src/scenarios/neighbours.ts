import { once } from 'node:events'
import { type Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { PassThrough } from 'node:stream'
import { Scope } from '@wireup/core'
import { expect } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { pause } from '../app/journal.ts'
import { Connection, Trace, Transaction } from '../app/services.ts'
import { get, json, post, step } from '../app/steps.ts'
import { HOST } from '../client.ts'
import type { Call } from '../driver.ts'
import { nodeResponseIn } from '../node-response.ts'
import { Probe } from '../probe.ts'
import { ABORTED, leaveAt } from './aborts.ts'
import { hasRow } from './commits.ts'
import type { Context } from './context.ts'

const responseOf = ({ args }: Call): ServerResponse => nodeResponseIn(args) as ServerResponse

/** Does what express-session does: sets its cookie as the head goes out, and saves before it lets the response end. */
function addSession(response: ServerResponse): void {
  const { writeHead, end } = response
  Object.assign(response, {
    writeHead: (...args: never) => writeHead.apply(response.appendHeader('set-cookie', 'signed-in=1'), args),
    end(...args: never) {
      if (!response.headersSent) response.writeHead(response.statusCode)
      pause(1).then(() => end.apply(response, args))
      return response
    },
  })
}

/** Hands the server a request that came through no socket, as the adapters for Lambda do. Its response never closes. */
async function sendMadeUp(server: HttpServer, url: string): Promise<number> {
  const socket = new PassThrough().resume() as unknown as Socket
  const request = new IncomingMessage(socket)
  const head = { method: 'GET', url, headers: { host: HOST }, rawHeaders: ['host', HOST] }
  Object.assign(request, head, {
    httpVersion: '1.1',
    httpVersionMajor: 1,
    httpVersionMinor: 1,
    complete: true,
  })
  request.push(null)
  const response = new ServerResponse(request)
  response.assignSocket(socket)
  const finished = once(response, 'finish')
  server.emit('request', request, response)
  await finished
  return response.statusCode
}

/** What other libraries do to Node's request and response. */
export function neighbours({ itAlone: it, driver }: Context): void {
  if (driver.webOnly) return

  for (const order of ['before', 'after']) {
    it(`a session that is set up ${order} the transaction signs the client in only if that commits`, async (serve) => {
      const signUp = step([Scope], async (call, scope) => {
        if (order === 'before') addSession(responseOf(call))
        await scope.getAsync(Transaction)
        if (order === 'after') addSession(responseOf(call))
        return json('welcome', 201)
      })
      const probe = new Probe(await serve(withRoutes(createApp(), post('/sign-up', signUp))))
      const good = await probe.send('POST /sign-up').reply
      expect([good.status, good.text, good.headers['set-cookie']]).toEqual([
        201,
        '"welcome"',
        ['signed-in=1'],
      ])
      const bad = await probe.send('POST /sign-up?commit=fails').reply
      expect([bad.status, bad.headers['set-cookie']]).toEqual([500, undefined])
    })
  }

  it('a header that Node refuses commits nothing', async (serve) => {
    const download = step([Transaction], () => ({
      status: 200,
      headers: { 'x-name': 'bell\u0007' },
      body: 'a,b',
    }))
    const probe = new Probe(await serve(withRoutes(createApp(), post('/export', download))))
    const request = probe.send('POST /export')
    expect((await request.reply).status).toBe(500)
    await request.closed()
    expect(await hasRow(probe, request)).toBe(false)
  })

  it('a write in an unknown encoding throws at once, and commits nothing', async (serve) => {
    const garbled = step([Transaction], (call) => void responseOf(call).write('text', 'klingon' as never))
    const probe = new Probe(await serve(withRoutes(createApp(), post('/garbled', garbled))))
    const request = probe.send('POST /garbled')
    await request.until('rolled back: ERR_UNKNOWN_ENCODING')
    // Node may have garbled the response before it threw.
    request.leave()
    await request.closed()
    expect(await hasRow(probe, request)).toBe(false)
  })

  it('a client that leaves is noticed, though the response has a helper named stream', async (serve) => {
    const helped = step([Connection], async (call, { trace }) => {
      Object.assign(responseOf(call), { stream() {} })
      await trace.waitAt('working')
      return json('ok')
    })
    const probe = new Probe(await serve(withRoutes(createApp(), get('/helped', helped))))
    expect(await leaveAt('working', probe.send('GET /helped'))).toEqual(ABORTED)
  })

  it('a request that a handler makes up closes its own scope, though its response never closes', async (serve) => {
    const app = createApp()
    const batch = step([Trace], async (call, trace) => {
      const { server } = responseOf(call).req.socket as Socket & { server: HttpServer }
      const statuses: number[] = []
      // The pool has two connections, so the third would wait for ever if they were kept.
      for (const count of [1, 2, 3]) {
        statuses.push(await sendMadeUp(server, '/pooled?id=inner'))
        await app.journal.until('inner', 'scope closed', count)
      }
      trace.note('batch done')
      return json(statuses)
    })
    app.journal.note('inner', 'go')
    const request = new Probe(await serve(withRoutes(app, get('/batch', batch)))).send('GET /batch')
    expect((await request.reply).text).toBe('[200,200,200]')
    expect(await request.closed()).toEqual(['batch done', 'scope closed'])
    expect(app.journal.read('inner').filter((event) => event.startsWith('scope'))).toEqual(
      Array(3).fill('scope closed'),
    )
  })
}

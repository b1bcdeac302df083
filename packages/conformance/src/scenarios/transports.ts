import { connect } from 'node:net'
import { expect } from 'vitest'
import { HOST, sendHttp2 } from '../client.ts'
import type { Log } from '../probe.ts'
import { ABORTED, leaveAt } from './aborts.ts'
import { expectWithheld } from './commits.ts'
import type { Context } from './context.ts'

const head = (line: string, log: Log): string => {
  const [method, path = ''] = line.split(' ')
  const body = method === 'POST' ? 'content-type: application/json\r\ncontent-length: 2\r\n\r\n{}' : '\r\n'
  return `${method} ${log.path(path)} HTTP/1.1\r\nhost: ${HOST}\r\n${body}`
}

/** The transports on which a response's own events mislead. */
export function transports({ it }: Context): void {
  it('pipelined requests that are all answered each close as a success', async (app) => {
    const log = app.log()
    const socket = connect(app.port, HOST).resume()
    socket.write(head('GET /ok', log).repeat(5))
    const events = await log.until('scope closed', 5).finally(() => socket.destroy())
    expect(events.filter((event) => event.startsWith('scope'))).toEqual(Array(5).fill('scope closed'))
  })

  it('pipelined requests on a socket that is dropped all close', async (app) => {
    const log = app.log()
    const socket = connect(app.port, HOST)
    // The third has produced its response, which waits behind the others.
    socket.write(['GET /wait', 'POST /wait', 'GET /ok', 'GET /wait'].map((line) => head(line, log)).join(''))
    await log.until('working', 3).finally(() => socket.destroy())
    await log.until('aborted', 3)
    await log.go()
    const events = await log.until('scope closed', 4)
    expect(events.filter((event) => event.startsWith('connection closed'))).toEqual(Array(4).fill(ABORTED[0]))
    expect(events.join()).not.toContain('AFTER CLOSING')
  })

  const overHttp2: Context['it'] = (name, test) => it(`HTTP/2: ${name}`, test, { http2: true })

  for (const line of ['GET /ok', 'HEAD /ok', 'POST /rows', 'POST /identity']) {
    overHttp2(`${line} closes as a success`, async (app) => {
      const request = app.send(line)
      expect((await request.reply).status).toBeLessThan(300)
      expect((await request.closed()).at(-1)).toBe('scope closed')
    })
  }

  for (const method of ['GET', 'POST']) {
    overHttp2(`a ${method} that is reset closes as a failure, after its handler`, async (app) => {
      expect(await leaveAt('working', app.send(`${method} /wait`))).toEqual(['connection used', ...ABORTED])
    })
  }

  overHttp2('a session that is dropped fails its request', async (app) => {
    const log = app.log()
    const exchange = sendHttp2(app.port, log.path('/wait'))
    const events = await leaveAt('working', { ...log, ...exchange, leave: exchange.drop })
    expect(events).toEqual(['connection used', ...ABORTED])
  })

  overHttp2('a stream that is reset gives its resource back', async (app) => {
    const request = app.send('GET /stream?end=never')
    await request.begun
    request.leave()
    expect((await request.closed()).slice(-2)).toEqual(ABORTED)
  })

  overHttp2('a failed commit is a 500', (app) => expectWithheld(app, app.send('POST /rows?commit=fails')))
}

import { type InFlight, type Sending, sendHttp1, sendHttp2 } from './client.ts'
import type { Server } from './driver.ts'

/** Well below the grace period, so that a scope which waits that out fails its test. */
const PATIENCE = 10_000

let nextId = 0

/** Talks to a running app, and to its journal. */
export class Probe {
  readonly port: number
  readonly #send: typeof sendHttp1

  constructor({ port }: Server, http2: boolean = false) {
    this.port = port
    this.#send = http2 ? sendHttp2 : sendHttp1
  }

  /** Sends `'GET /path?query'` under an id of its own, or the one given. A POST has a JSON body by default. */
  send(line: string, sending: Sending = {}, log: Log = this.log()): InFlight & Log {
    const [method, path = ''] = line.split(' ')
    const body = method === 'POST' ? '{}' : undefined
    return { ...log, ...this.#send(this.port, log.path(path), { method, body, ...sending }) }
  }

  log(id: string = `request-${nextId++}`): Log {
    const ask = async (of: string, query: Record<string, string> = {}): Promise<string[]> => {
      const { reply } = this.#send(this.port, `/journal?${new URLSearchParams({ of, ...query })}`)
      return JSON.parse((await reply).text)
    }
    const until = async (prefix: string, count: number = 1): Promise<string[]> => {
      const events = await ask(id, { until: prefix, count: `${count}`, limit: `${PATIENCE}` })
      if (events.filter((event) => event.startsWith(prefix)).length >= count) return events
      throw new Error(`Waited in vain for ${count} × "${prefix}". The events were: ${events.join(', ')}`)
    }
    return {
      id,
      path: (path) => `${path}${path.includes('?') ? '&' : '?'}id=${id}`,
      events: () => ask(id),
      take: () => ask(id, { take: '' }),
      errors: () => ask(`errors of ${id}`),
      until,
      closed: () => until('scope closed'),
      go: () => ask(id, { note: 'go' }),
    }
  }

  /** Takes what `onError` has been given, once there are `count` errors. */
  async reports(count: number = 0): Promise<string[]> {
    const log = this.log('reports')
    if (count > 0) await log.until('', count)
    return log.take()
  }
}

/** The events under one id. */
export interface Log {
  readonly id: string
  /** Adds the id to a path. */
  path(path: string): string
  events(): Promise<string[]>
  take(): Promise<string[]>
  /** What reached the app's error handler. */
  errors(): Promise<string[]>
  until(prefix: string, count?: number): Promise<string[]>
  /** Gives the events once the scope has closed. */
  closed(): Promise<string[]>
  /** Lets the request go on from where it waits. */
  go(): Promise<unknown>
}

import { deepStrictEqual, ok, strictEqual } from 'node:assert'
import { Agent, type ClientRequest } from 'node:http'
import * as fc from 'fast-check'
import { ACTIONS, PACES, type Plan, ROUTES } from '../app/chaos.ts'
import { pause } from '../app/journal.ts'
import { begin, type Reply } from '../client.ts'
import type { Probe } from '../probe.ts'

const CLIENTS = 25
/** How long Node's server keeps a connection that is idle, in milliseconds. */
const KEEP_ALIVE_TIMEOUT = 5000

/** When each connection was last given a request. */
const lastUse = new WeakMap<object, number>()

const pace = fc.constantFrom(...PACES)
const trips = fc.record({
  action: fc.constantFrom(...ACTIONS),
  write: fc.constantFrom('none', 'none', 'commits', 'commits', 'fails'),
  opening: pace,
  working: pace,
  closing: pace,
  method: fc.constantFrom('GET', 'POST'),
  route: fc.constantFrom(...ROUTES),
  leave: fc.oneof(
    { arbitrary: fc.constant('never'), weight: 3 },
    { arbitrary: fc.constantFrom('once sent', 'mid-body', 'mid-handler', 'at the first byte'), weight: 2 },
  ),
  /** How long a client waits before it leaves mid-body or mid-handler, in milliseconds. */
  patience: fc.integer({ min: 0, max: 15 }),
})

type Trip = Plan & (typeof trips extends fc.Arbitrary<infer Fields> ? Fields : never)

/** The only errors of Wireup's own that a run may cause. The frameworks' errors are their own business. */
const UNEXPECTED =
  /^(SCOPE_|GRACE_|CLOSE_|CONTAINER_|ADAPTER_|NO_CONTAINER|NOT_SUPPLIED|ASYNC_|ERR_HTTP_HEADERS_SENT)/

/**
 * Sends requests that succeed, throw, stream, stall or are abandoned, as the seed decides. It throws unless
 * each resource was closed once, in order and not while in use, each 2xx stands for a committed write, and
 * no request that failed has committed. Gives the number of resources that the app has opened so far.
 */
export async function runChaos(app: Probe, count: number, seed: number): Promise<number> {
  const sample = await fc.sample(trips, { numRuns: count, seed })
  const queue: Trip[] = sample.map((trip, index) => possible({ ...trip, serial: `${seed}.${index}` }))
  const agent = new Agent({ keepAlive: true })
  const acknowledged: string[] = []
  const mustFail = queue.filter(fails).map(({ serial }) => serial)
  const client = async (): Promise<void> => {
    for (let trip = queue.pop(); trip; trip = queue.pop()) {
      // A server may close the connection of a broken stream after answering, under the next request.
      const status = await travel(app.port, trip.action === 'break' ? undefined : agent, trip)
      if (status === 200 && trip.write !== 'none') acknowledged.push(trip.serial)
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => agent.destroy())

  const tally: { opened: number; open: Plan[] } = JSON.parse((await app.send('GET /chaos/tally').reply).text)
  const take = (id: string): Promise<string[]> => app.log(id).take()
  deepStrictEqual(await take('violations'), [], `resources were misused with seed ${seed}`)
  ok(tally.opened > 0, 'no resource was opened')
  deepStrictEqual(tally.open, [], `resources were left open with seed ${seed}`)
  const committed = new Set(await take('commits'))
  deepStrictEqual(
    acknowledged.filter((serial) => !committed.has(serial)),
    [],
    `a 200 was not committed with seed ${seed}`,
  )
  deepStrictEqual(
    mustFail.filter((serial) => committed.has(serial)),
    [],
    `a failure was committed with seed ${seed}`,
  )
  const errors = [...(await take('errors of chaos')), ...(await take('reports'))]
  deepStrictEqual(
    errors.filter((error) => UNEXPECTED.test(error)),
    [],
  )
  return tally.opened
}

function possible(trip: Trip): Trip {
  // A callback has nobody to throw at once it has responded.
  if (trip.route === 'callbacks' && trip.action === 'regret') return { ...trip, action: 'throw' }
  // A pipeline that fails leaves alone a response whose client has gone. Nothing then shows that a handler in
  // callback style has ended, so it is given the whole grace period.
  if (trip.route === 'callbacks' && trip.action === 'break') return { ...trip, leave: 'never' }
  if (trip.route === 'transaction' && trip.write === 'none') return { ...trip, write: 'commits' }
  // Without a transaction nothing holds the response back, so the framework decides what the client gets.
  return trip.action === 'regret' && trip.write === 'none' ? { ...trip, write: 'commits' } : trip
}

function fails({ action, write }: Trip): boolean {
  return ['throw', 'pass', 'regret', 'overrun'].includes(action) || write === 'fails'
}

/** Gives the status, if the client saw one. */
async function travel(port: number, agent: Agent | undefined, trip: Trip): Promise<number | undefined> {
  const { method, route, patience, action } = trip
  // A stalled handler waits for its client to leave.
  const leave = action === 'stall' && /never|first byte/.test(trip.leave) ? 'mid-handler' : trip.leave
  const query = new URLSearchParams({ ...trip, patience: `${patience}`, id: 'chaos' })
  const body = method === 'POST' ? '{"some":"thing"}' : undefined
  const { request, begun, reply } = begin(port, `/chaos/${route}?${query}`, { method, body, agent })
  const mayHaveExpired = watchIdleTime(request)
  let status: number | undefined
  request.once('response', (response) => {
    status = response.statusCode
  })
  request.setTimeout(20_000, () => request.destroy(new Error(`No answer to ${JSON.stringify(trip)}`)))
  const sent = new Promise((resolve) => request.once('finish', resolve).once('close', resolve))
  if (leave === 'mid-body' && body) request.write(body.slice(0, 5))
  else request.end(body)

  if (leave === 'never') {
    // A broken stream may cut the connection, even before its head has arrived.
    if (action === 'break') await reply.catch(() => {})
    else if ((await isDropped(begun)) && mayHaveExpired()) return travel(port, agent, trip)
    else check(trip, await reply)
    return status
  }
  if (leave === 'once sent') await sent
  else await (leave === 'at the first byte' ? begun.catch(() => {}) : pause(patience))
  request.destroy()
  return status
}

function isDropped(begun: Promise<unknown>): Promise<boolean> {
  return begun.then(
    () => false,
    ({ code }) => code === 'ECONNRESET',
  )
}

/**
 * A process that is starved for some seconds runs its timers before it reads its sockets. The server then closes a
 * connection as idle, with a request on it unread, and the client gets a "socket hang up". Any sooner, that is a fault.
 */
function watchIdleTime(request: ClientRequest): () => boolean {
  let previous = Number.POSITIVE_INFINITY
  request.once('socket', (socket) => {
    previous = lastUse.get(socket) ?? previous
    lastUse.set(socket, Date.now())
  })
  return () => Date.now() - previous >= KEEP_ALIVE_TIMEOUT
}

function check(trip: Trip, { status, text }: Reply): void {
  strictEqual(status, fails(trip) ? 500 : 200, `${status} ${text} for ${JSON.stringify(trip)}`)
  if (!fails(trip)) strictEqual(text, trip.action === 'stream' ? 'chunk\n'.repeat(3) : 'done')
}

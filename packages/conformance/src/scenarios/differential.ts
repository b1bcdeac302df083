import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { createContainer, currentScope, factory, token } from '@wireup/core'
import * as fc from 'fast-check'
import { expect, vi } from 'vitest'
import { label, pause } from '../app/journal.ts'
import { get, json } from '../app/steps.ts'
import { HOST } from '../client.ts'
import type { App, Step } from '../driver.ts'
import { nodeResponseIn } from '../node-response.ts'
import { repertoireFor } from '../response-calls.ts'
import type { Context, Serve } from './context.ts'

const RUNS = Number(process.env.DIFFERENTIAL_RUNS ?? 120)
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1)

const Transaction = token('Transaction')

/** Each move is a call, picked from the framework's by its number, and what the handler waits for after it. */
const scripts = fc.record({
  method: fc.constantFrom('GET', 'GET', 'GET', 'HEAD'),
  commit: fc.constantFrom('at once', 'slowly'),
  moves: fc.array(
    fc.record({
      call: fc.noBias(fc.nat(9999)),
      wait: fc.constantFrom('nothing', 'nothing', 'nothing', 'a microtask', 'a timer'),
    }),
    { minLength: 1, maxLength: 5 },
  ),
})

type Script = typeof scripts extends fc.Arbitrary<infer Fields> ? Fields : never

interface Outcome {
  /** What the client received. */
  bytes: string
  /** Each call, what it threw, and the state of the response after it. */
  calls: string[]
  /** Callbacks and errors, whose order no framework promises. */
  events: string[]
}

/** Serves a handler that plays a script, and gives a function that runs one. */
async function player(serve: Serve, mode: 'no adapter' | 'no transaction' | 'a transaction') {
  let now: { script: Script; outcome: Outcome; played(): void; closed(committed: boolean): void }

  async function* transaction(): AsyncGenerator<object> {
    const { script, closed } = now
    let committed = false
    try {
      yield {}
      if (script.commit === 'slowly') await pause(3)
      committed = true
    } finally {
      closed(committed)
    }
  }

  async function play(args: unknown[]): Promise<unknown> {
    const { script, outcome, played } = now
    const note = (event: string): void => void outcome.events.push(event)
    if (mode === 'a transaction') await currentScope().getAsync(Transaction)
    const { target, calls, look, finish } = repertoireFor(args)
    const response = target(args)
    // Node emits an error for a write after the end, but only until the response has left its socket.
    nodeResponseIn(args)?.on('error', () => {})
    let last: unknown
    for (const move of script.moves) {
      const [name, call] = Object.entries(calls).at(move.call % Object.keys(calls).length) ?? []
      try {
        const result = call?.(response, note)
        if (result instanceof Response) last = result
        outcome.calls.push(`${name}: ${JSON.stringify(look(response))}, then ${move.wait}`)
      } catch (error) {
        outcome.calls.push(`${name} threw ${label(error)}, then ${move.wait}`)
      }
      if (move.wait !== 'nothing') await (move.wait === 'a timer' ? pause(1) : null)
    }
    played()
    return finish(response, last)
  }

  // Two parameters at the most, so that no framework takes it for a function with a callback.
  const handler: Step = {
    run: () => undefined,
    wrap: () => (first: unknown, second: unknown) => play([first, second]),
  }
  const app: App = {
    container: createContainer({
      injectables: [
        factory(transaction, { as: Transaction, deps: [], lifetime: 'scoped', close: 'before-response' }),
      ],
    }),
    options: { onError: () => {} },
    installs: mode === 'no adapter' ? 0 : 1,
    callReady: mode !== 'no adapter',
    http2: false,
    // Hono runs a lone handler in another way.
    middleware: [{ run: () => undefined }],
    routes: [get('/play', handler)],
    recover: (error) => json(label(error), 500),
  }
  const { port } = await serve(app)

  return async (script: Script): Promise<Outcome & { committed?: boolean }> => {
    const outcome: Outcome = { bytes: '', calls: [], events: [] }
    let committed: Promise<boolean> | undefined
    const played = new Promise<void>((played) => {
      committed = new Promise((closed) => {
        now = { script, outcome, played, closed }
      })
    })
    const socket = connect(port, HOST)
    socket.write(`${script.method} /play HTTP/1.1\r\nhost: ${HOST}\r\nconnection: close\r\n\r\n`)
    socket.setTimeout(10_000, () => socket.destroy(new Error('no answer')))
    const [bytes] = await Promise.all([text(socket).catch((error) => `cut off: ${label(error)}`), played])
    // The callbacks of the last calls come a tick later.
    await pause()
    outcome.bytes = bytes.replace(/^date: .*\r\n/im, '').replace(/x{100000}/g, 'x…x')
    if (mode !== 'a transaction') return outcome
    return { ...outcome, committed: await committed }
  }
}

/** A response that waits for a commit behaves as one that doesn't, and as one in an app without the adapter. */
export function differential({ itAlone }: Context): void {
  itAlone(
    'random response calls give the same bytes and errors, with a transaction or with no adapter',
    async (serve) => {
      // Some servers print the errors of a response.
      using _ = vi.spyOn(console, 'error').mockImplementation(() => {})
      const bare = await player(serve, 'no adapter')
      const adapted = await player(serve, 'no transaction')
      const held = await player(serve, 'a transaction')
      const property = fc.asyncProperty(scripts, async (script) => {
        const expected = await bare(script)
        const { committed, ...seen } = await held(script)
        const calls = expected.calls.join('\n')
        expect(await adapted(script), `with the adapter:\n${calls}\n`).toEqual(expected)
        expect(seen, `with a transaction:\n${calls}\n`).toEqual(expected)
        const status = Number(/^HTTP\/1\.1 (\d+)/.exec(seen.bytes)?.[1])
        expect(committed, `committed, for a ${status}:\n${calls}\n`).toBe(status < 500)
      })
      await fc.assert(property, { numRuns: RUNS, seed: SEED })
    },
  )
}

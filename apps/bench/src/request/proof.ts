import assert from 'node:assert/strict'
import { setTimeout } from 'node:timers/promises'
import { graphs, type Service } from '../graphs/graphs.ts'
import { lifetimeProof } from '../graphs/proof.ts'
import { journal } from './journal.ts'

const CLEANUP_TIMEOUT = 5000

export type Workload = 'singletons' | 'scoped' | 'transaction'

const CLOSES = { singletons: [], scoped: ['close H', 'close I'], transaction: ['commit'] }

/** A root that stands for the handler, so that its services are checked as one scope. */
function handlerOf(workload: Workload): Service {
  const scoped = (name: string, deps: Service[]): Service => ({ name, lifetime: 'scoped', deps })
  const { services } = graphs.scope()
  const deps = {
    singletons: graphs.singleton().services,
    scoped: [...services, scoped('H', services.slice(0, 2)), scoped('I', services.slice(2, 4))],
    transaction: [scoped('Transaction', [])],
  }
  return { name: 'Object', lifetime: 'transient', deps: deps[workload] }
}

/** Throws unless each request gets the right objects, and its resources close once each, after the handler. */
export async function proveRequests(workload: Workload, send: () => unknown): Promise<void> {
  const handler = handlerOf(workload)
  const check = lifetimeProof()
  const closes = CLOSES[workload]
  for (let request = 0; request < 3; request++) {
    const events: string[] = []
    journal.events = events
    await send()
    if (workload === 'transaction') assert(events.includes('commit'), 'The response came before the commit.')
    const deadline = Date.now() + CLEANUP_TIMEOUT
    do await setTimeout(1)
    while (events.length <= closes.length && Date.now() < deadline)
    journal.events = undefined
    assert.deepEqual([events[0], ...events.slice(1).sort()], ['use', ...closes])
    const byField = journal.used.map((value, index) => [handler.deps[index]?.name.toLowerCase(), value])
    check(handler, Object.fromEntries(byField))
  }
}

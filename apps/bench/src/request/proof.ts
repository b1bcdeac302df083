import assert from 'node:assert/strict'
import { setTimeout } from 'node:timers/promises'
import { graphs, type Service } from '../graphs/graphs.ts'
import { lifetimeProof } from '../graphs/proof.ts'
import { journal } from './journal.ts'

const CLEANUP_TIMEOUT = 5000

/** A root that stands for the handler, so that its services are checked as one scope. */
function handlerOf(workload: 'scoped' | 'singletons'): Service {
  const deps = [...graphs[workload === 'scoped' ? 'scope' : 'singleton']().services]
  if (workload === 'scoped') {
    deps.push(
      { name: 'H', lifetime: 'scoped', deps: deps.slice(0, 2) },
      { name: 'I', lifetime: 'scoped', deps: deps.slice(2, 4) },
    )
  }
  return { name: 'Object', lifetime: 'transient', deps }
}

/** Throws unless each request gets the right objects, and H and I are closed once each, after the handler. */
export async function proveRequests(workload: 'scoped' | 'singletons', send: () => unknown): Promise<void> {
  const handler = handlerOf(workload)
  const check = lifetimeProof()
  const closes = workload === 'scoped' ? ['close H', 'close I'] : []
  for (let request = 0; request < 3; request++) {
    const events: string[] = []
    journal.events = events
    await send()
    const deadline = Date.now() + CLEANUP_TIMEOUT
    do await setTimeout(1)
    while (events.length <= closes.length && Date.now() < deadline)
    journal.events = undefined
    assert.deepEqual([events[0], ...events.slice(1).sort()], ['use', ...closes])
    const byField = journal.used.map((value, index) => [handler.deps[index]?.name.toLowerCase(), value])
    check(handler, Object.fromEntries(byField))
  }
}

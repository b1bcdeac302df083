import { factory, HttpRequest, type Injectables, injected, Scope, type Token, token } from '@wireup/core'
import type { Answer, Call, Route } from '../driver.ts'
import { Journal, pause, queryOf } from './journal.ts'
import { get, getAndPost, hidden, json, step, timed, withCallback } from './steps.ts'

/** To `regret` is to respond and then throw. To `overrun` is to work on after a timeout has answered, and then throw. */
export const ACTIONS = [
  'answer',
  'throw',
  'pass',
  'stream',
  'break',
  'stall',
  'background',
  'regret',
  'overrun',
] as const
/** How a request's functions are put together. */
export const ROUTES = ['direct', 'guarded', 'callbacks', 'wrapped', 'timed', 'transaction'] as const
export const PACES = ['now', 'microtask', 'timer'] as const

/** What one request of a chaos run does. It travels in the query. */
export interface Plan {
  readonly serial: string
  readonly action: (typeof ACTIONS)[number]
  readonly write: 'none' | 'commits' | 'fails'
  readonly opening: (typeof PACES)[number]
  readonly working: (typeof PACES)[number]
  readonly closing: (typeof PACES)[number]
}

/** Counts the resources of all requests. */
class Tally {
  opened: number = 0
  readonly open: Set<Audited> = new Set()
}

function dawdle(pace: Plan['working']): Promise<void> | undefined {
  if (pace === 'now') return undefined
  return pace === 'timer' ? pause(1) : Promise.resolve()
}

/** A resource that writes each misuse of itself to the journal. */
class Audited {
  readonly plan: Plan
  readonly #complain: (what: string) => void
  readonly #tally: Tally
  readonly #base: Audited | undefined
  #open = true
  #users = 0
  #dependents = 0

  constructor(name: string, journal: Journal, tally: Tally, { url }: HttpRequest, base?: Audited) {
    this.plan = Object.fromEntries(queryOf(url)) as unknown as Plan
    this.#complain = (what) => journal.note('violations', `The ${name} ${what}: ${url}`)
    this.#tally = tally
    this.#base = base
    tally.opened++
    tally.open.add(this)
    if (!base) return
    base.#dependents++
    if (!base.#open) this.#complain('was opened on a closed dependency')
  }

  async use(): Promise<void> {
    if (!this.#open) this.#complain('was used after it closed')
    this.#users++
    await dawdle(this.plan.working)
    this.#users--
  }

  async close(): Promise<void> {
    if (!this.#open) this.#complain('was closed twice')
    if (this.#users > 0) this.#complain('was closed while in use')
    if (this.#dependents > 0) this.#complain('was closed before what depends on it')
    this.#open = false
    await dawdle(this.plan.closing)
    if (this.#base) this.#base.#dependents--
    this.#tally.open.delete(this)
  }
}

const Link: Token<Audited> = token('Link')
const Session: Token<Audited> = token('Session')
const Ledger: Token<Audited> = token('Ledger')

async function* link(journal: Journal, tally: Tally, request: HttpRequest): AsyncGenerator<Audited> {
  const resource = new Audited('link', journal, tally, request)
  await dawdle(resource.plan.opening)
  try {
    yield resource
  } finally {
    await resource.close()
  }
}

function session(journal: Journal, tally: Tally, request: HttpRequest, base: Audited): Audited {
  const resource = new Audited('session', journal, tally, request, base)
  return Object.assign(resource, { [Symbol.asyncDispose]: () => resource.close() })
}

async function* ledger(
  journal: Journal,
  tally: Tally,
  request: HttpRequest,
  base: Audited,
): AsyncGenerator<Audited> {
  const resource = new Audited('ledger', journal, tally, request, base)
  await dawdle(resource.plan.opening)
  try {
    yield resource
  } finally {
    await resource.close()
  }
  if (resource.plan.write === 'fails') throw new Error('commit failed')
  journal.note('commits', resource.plan.serial)
}

const lifetime = 'scoped'
const common = [Journal, Tally, HttpRequest] as const

export const chaosServices: Injectables = [
  factory(Tally, { deps: [] }),
  factory(link, { as: Link, deps: common, lifetime }),
  factory(session, { as: Session, deps: [...common, Link], lifetime }),
  factory(ledger, { as: Ledger, deps: [...common, Session], lifetime, close: 'before-response' }),
]

async function* chunks(scope: Scope, session: Audited): AsyncGenerator<string> {
  for (let count = 0; count < 3 && !scope.signal.aborted; count++) {
    // A scope doesn't wait for a chunk whose client has left, unless it is asked to.
    const work = session.use()
    scope.waitUntil(work)
    await work
    yield 'chunk\n'
  }
  if (session.plan.action === 'break') throw new Error('stream failed')
}

async function act(_: Call, scope: Scope, session: Audited): Promise<Answer> {
  const { action, write } = session.plan
  await session.use()
  const resource = write === 'none' ? session : await scope.getAsync(Ledger)
  if (action === 'stall' && !scope.signal.aborted) {
    // Without something to wait for, workerd would take the request for hung, and drop it without a word.
    const timer = setTimeout(() => {}, 60_000)
    await new Promise((resolve) => scope.signal.addEventListener('abort', resolve))
    clearTimeout(timer)
  }
  if (action === 'overrun') await pause(4)
  await resource.use()
  if (action === 'regret')
    return { status: 200, body: 'done', afterwards: () => Promise.reject(new Error('boom')) }
  if (action === 'throw' || action === 'overrun') throw new Error('boom')
  if (action === 'pass') return { status: 500, error: new Error('boom') }
  if (action === 'background') scope.waitUntil(pause(1).then(() => session.use()))
  return { status: 200, body: action === 'stream' || action === 'break' ? chunks(scope, session) : 'done' }
}

const handler = step([Scope, Session], act)
const guard = step([Link], (_, link) => link.use().then(() => undefined))

/** Only a handler that overruns is ever timed out, so that the others have one right answer on any machine. */
function expiry(): Promise<void> {
  return queryOf(injected(HttpRequest).url).get('action') === 'overrun' ? pause(1) : new Promise(() => {})
}

export const chaosRoutes: Route[] = [
  ...getAndPost('/chaos/direct', handler),
  ...getAndPost('/chaos/guarded', handler, { middleware: [guard] }),
  ...getAndPost('/chaos/callbacks', withCallback(handler), { middleware: [withCallback(guard)] }),
  ...getAndPost('/chaos/wrapped', hidden(handler), { middleware: [hidden(withCallback(guard))] }),
  ...getAndPost('/chaos/timed', timed(handler, expiry)),
  ...getAndPost(
    '/chaos/transaction',
    step([Scope, Session, Ledger], (call, scope, session) => act(call, scope, session)),
    {
      middleware: [step([Ledger], (_, ledger) => ledger.use().then(() => undefined))],
    },
  ),
  get(
    '/chaos/tally',
    step([Tally], async (_, tally) => {
      for (let tries = 0; tries < 2000 && tally.open.size > 0; tries++) await pause(5)
      return json({ opened: tally.opened, open: [...tally.open].map(({ plan }) => plan) })
    }),
  ),
]

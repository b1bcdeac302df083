import { factory, HttpRequest, type Injectables, Scope, type Token, token } from '@wireup/core'
import type { Answer, Call, Route } from '../driver.ts'
import { Journal, pause, queryOf } from './journal.ts'
import { get, getAndPost, json, step } from './steps.ts'

export const ACTIONS = ['answer', 'throw', 'pass', 'stream', 'break', 'stall', 'background'] as const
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
export class Tally {
  opened: number = 0
  closed: number = 0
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
    this.#tally.closed++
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
  await resource.use()
  if (action === 'throw') throw new Error('boom')
  if (action === 'pass') return { status: 500, error: new Error('boom') }
  if (action === 'background') scope.waitUntil(pause(1).then(() => session.use()))
  return { status: 200, body: action === 'stream' || action === 'break' ? chunks(scope, session) : 'done' }
}

const handler = step([Scope, Session], act)
const guard = step([Link], (_, link) => link.use().then(() => undefined))

export const chaosRoutes: Route[] = [
  ...getAndPost('/chaos/direct', handler),
  ...getAndPost('/chaos/guarded', handler, { middleware: [guard] }),
  get(
    '/chaos/tally',
    step([Tally], async (_, tally) => {
      for (let tries = 0; tries < 2000 && tally.closed < tally.opened; tries++) await pause(5)
      return json(tally)
    }),
  ),
]

import { currentScope, HttpRequest, inject, injected, Scope } from '@wireup/core'
import type { Answer, Call, Route, Step } from '../driver.ts'
import { type Journal, label, pause, queryOf } from './journal.ts'
import {
  Broken,
  Connection,
  CurrentUser,
  Database,
  LateOutbox,
  Outbox,
  Pool,
  PooledConnection,
  PooledTransaction,
  Repository,
  SlowConnection,
  Trace,
  Transaction,
  UnitOfWork,
} from './services.ts'
import { get, getAndPost, json, post, step, timed, withCallback } from './steps.ts'

const OK = json('ok')
const SUCCESS_HEADERS = { location: '/rows', 'set-cookie': 'session=1' }

/** Opens a connection for a request that asks with `?early`, before its route is known or its body read. */
export const early: Step = step([], ({ url }) =>
  queryOf(url).has('early') ? currentScope().getAsync(Connection).then(use) : undefined,
)

function use(connection: Connection): undefined {
  connection.query()
}

async function waitThenUse(_: Call, connection: Connection): Promise<Answer> {
  await connection.trace.waitAt('working')
  connection.query()
  return OK
}

/** Fails as `?by=` says. */
function fail({ url }: Call): Answer | Promise<Answer> {
  const by = queryOf(url).get('by')
  const error = new Error('boom')
  if (by === 'status') return json('sorry', Number(queryOf(url).get('status')))
  if (by === 'pass') return { status: 500, error }
  if (by === 'reject') return pause().then(() => Promise.reject(error))
  throw error
}

async function* chunks(connection: Connection): AsyncGenerator<string> {
  const { trace } = connection
  const end = trace.query.get('end')
  connection.query()
  yield 'data: 1\n\n'
  while (end === 'never') {
    await pause(5)
    yield 'data: more\n\n'
  }
  await trace.waitAt('streaming')
  if (end === 'error') throw new Error('stream failed')
  connection.query()
  yield 'data: 2\n\n'
}

function write({ url }: Call, transaction: Transaction): Answer {
  transaction.insert()
  return { status: 201, headers: SUCCESS_HEADERS, body: 'created', via: queryOf(url).get('via') ?? undefined }
}

async function identify({ body }: Call, trace: Trace): Promise<Answer> {
  await pause()
  const first = injected(Trace)
  await pause()
  return json({ id: trace.id, same: first === trace && currentScope().get(Trace) === trace, body })
}

const scopes = (journal: Journal): Route[] => [
  get('/identity', step([Trace], identify)),
  post('/identity', step([Trace], identify), { body: 'json' }),
  post('/upload', step([Trace], identify), { body: 'upload' }),
  post(
    '/upload/plain',
    step([], (call) => identify(call, injected(Trace))),
    { body: 'upload' },
  ),
  get('/identity', step([Trace], identify), { prefix: '/nested' }),
  post(
    '/request',
    step([HttpRequest], (_, { method, url, headers }) => json({ method, url, tag: headers.get('x-tag') })),
    { prefix: '/nested', body: 'json' },
  ),
  get(
    '/ok',
    step([Repository], ({ url }, repository) => {
      repository.query()
      return { ...OK, via: queryOf(url).get('via') ?? undefined }
    }),
  ),
  get(
    '/guarded',
    step([Repository], () => OK),
    { middleware: [step([Connection], () => json('who are you?', 401))] },
  ),
  get(
    '/background',
    step([Scope, Connection], ({ url }, scope, { trace, query }) => {
      const work = trace.waitAt('background').then(() => {
        if (queryOf(url).has('rejects')) throw new Error('background failed')
        scope.get(Trace)
        query()
      })
      if (queryOf(url).has('registered')) scope.waitUntil(work)
      else work.catch((error) => journal.note(trace.id, `refused: ${label(error)}`))
      return OK
    }),
  ),
]

const aborts = (journal: Journal): Route[] => {
  // Asks for its first resource only after the wait, so that nothing but the adapter can hold its scope.
  const late = async ({ url }: Call): Promise<undefined> => {
    const id = queryOf(url).get('id') ?? ''
    currentScope().signal.addEventListener('abort', () => journal.note(id, 'left'))
    journal.note(id, 'working')
    await journal.until(id, 'go')
    use(await currentScope().getAsync(Connection))
  }
  const after = step([Connection], (_, connection) => use(connection) ?? OK)
  return [
    ...getAndPost('/wait', step([Connection], waitThenUse)),
    ...getAndPost('/pooled', step([PooledConnection], waitThenUse)),
    get(
      '/pool',
      step([Pool], (_, { free }) => json(free)),
    ),
    get(
      '/wait/plain',
      step([], (call) => late(call).then(() => OK)),
    ),
    get('/wait/middleware', after, { middleware: [step([], late)] }),
    get(
      '/wait/factory',
      step([SlowConnection], () => OK),
    ),
    get(
      '/stream',
      step([Connection], (_, connection) => ({
        status: 200,
        headers: { 'content-type': 'text/event-stream' },
        body: chunks(connection),
      })),
    ),
  ]
}

const failures: Route[] = [
  get('/fail', step([Connection], fail)),
  get('/fail/plain', step([], fail)),
  get(
    '/fail/middleware',
    step([], () => OK),
    { middleware: [step([Connection], fail)] },
  ),
  get(
    '/broken',
    step([Repository, Broken, Database], () => OK),
  ),
]

const writes: Route[] = [
  post('/rows', step([Transaction], write)),
  post('/rows/outbox', step([Outbox], write)),
  post(
    '/rows/plain',
    step([], async (call) => write(call, await currentScope().getAsync(Transaction))),
  ),
  post(
    '/rows/middleware',
    step([], () => ({ status: 201, headers: SUCCESS_HEADERS, body: 'created' })),
    { middleware: [step([Transaction], (_, transaction) => void transaction.insert())] },
  ),
  post('/rows/fail', step([Transaction], fail)),
  post(
    '/rows/wait',
    step([Transaction], (call, transaction) =>
      transaction.trace.waitAt('working').then(() => write(call, transaction)),
    ),
  ),
  post(
    '/rows/stream',
    step([Transaction, Connection], (call, transaction, connection) => ({
      ...write(call, transaction),
      body: chunks(connection),
    })),
  ),
  get(
    '/rows',
    step([Database], ({ url }, { rows }) => json(rows.has(queryOf(url).get('row') ?? ''))),
  ),
]

/** Looks something up, and then does as `?guard=` says. */
async function decide({ url }: Call, { trace }: Connection): Promise<Answer | undefined> {
  await pause(1)
  trace.note('decided')
  const verdict = queryOf(url).get('guard')
  if (verdict === 'errs') return { status: 500, error: new Error('refused') }
  return verdict === 'refuses' ? json('who are you?', 401) : undefined
}

const secret = step([Trace], (_, trace) => {
  trace.note('handler ran')
  return json('secret')
})

const guarded: Route[] = [
  get('/secret/promise', secret, { middleware: [step([Connection], decide)] }),
  get('/secret/callback', secret, { middleware: [withCallback(step([Connection], decide))] }),
  get('/secret/plain', secret, {
    middleware: [
      withCallback(
        step([], (call) =>
          currentScope()
            .getAsync(Connection)
            .then((connection) => decide(call, connection)),
        ),
      ),
    ],
  }),
  get('/callback', withCallback(step([Connection], waitThenUse))),
]

/** Responds, and then throws after `?awaits=` promises that have settled. */
function respondThenThrow(call: Call, transaction: Transaction): Answer {
  const awaits = Number(queryOf(call.url).get('awaits'))
  const afterwards = async (): Promise<void> => {
    for (let count = 0; count < awaits; count++) await null
    throw new Error('boom')
  }
  return { ...write(call, transaction), afterwards }
}

/** A query builder, which does its work each time that it is awaited. */
function lazily(step: Step): Step {
  const wrap: Step['wrap'] = (fn) =>
    Object.defineProperty(
      (...args: unknown[]) => ({
        // biome-ignore lint/suspicious/noThenProperty: it stands for a library's promise
        then: (resolve: () => void, reject: () => void) => Promise.resolve(fn(...args)).then(resolve, reject),
      }),
      'length',
      { value: fn.length },
    )
  return { ...step, wrap: (fn) => inject(step.deps ?? [], wrap(fn) as typeof fn) }
}

const timing: Route[] = [
  post('/rows/then-throw', step([Transaction], respondThenThrow)),
  post(
    '/rows/timed',
    timed(
      step([Transaction], async (_, { trace, insert }) => {
        await trace.waitAt('working', 2)
        insert()
        throw new Error('too late to answer')
      }),
      () => injected(Trace).waitAt('timer set'),
    ),
  ),
  post('/rows/late-outbox', step([LateOutbox], write)),
  ...getAndPost(
    '/rows/unit-of-work',
    step([UnitOfWork], () => OK),
  ),
  post(
    '/rows/pooled',
    step([CurrentUser, PooledTransaction], () => OK),
  ),
  post(
    '/rows/pooled/first',
    step([PooledTransaction, CurrentUser], () => OK),
  ),
  get('/wait/thenable', lazily(step([Connection], waitThenUse))),
]

/** The tests reach the journal over HTTP, so that the app can run in another process. */
function control(journal: Journal): Route {
  const handler = step([], async ({ url }) => {
    const { of = '', note, until, count = '1', limit } = Object.fromEntries(queryOf(url))
    if (note) journal.note(of, note)
    if (until) return json(await journal.until(of, until, Number(count), Number(limit)))
    return json(queryOf(url).has('take') ? journal.take(of) : journal.read(of))
  })
  return get('/journal', handler)
}

export function routes(journal: Journal): Route[] {
  return [
    control(journal),
    ...scopes(journal),
    ...aborts(journal),
    ...failures,
    ...writes,
    ...guarded,
    ...timing,
  ]
}

import { factory, HttpRequest, type Injectables, injected, Scope, type Token, token } from '@wireup/core'
import { Journal, label, pause, queryOf } from './journal.ts'

/** One request's line to the journal. Every other scoped service depends on it, so it closes last. */
export class Trace {
  readonly id: string
  readonly query: URLSearchParams
  readonly #journal: Journal

  constructor(journal: Journal, url: string) {
    this.query = queryOf(url)
    this.id = this.query.get('id') ?? ''
    this.#journal = journal
  }

  note(event: string): void {
    this.#journal.note(this.id, event)
  }

  /** Notes where the request is, and stays there until the test says `go`. */
  async waitAt(place: string, count: number = 1): Promise<void> {
    this.note(place)
    await this.#journal.until(this.id, 'go', count)
  }
}

export class Database {
  readonly rows: Set<string> = new Set()
}

export class Pool {
  free: number = 2

  async acquire(): Promise<void> {
    // Polls, as workerd won't wake one request from another that has ended.
    while (this.free === 0) await pause(1)
    this.free--
  }
}

export interface Connection {
  readonly trace: Trace
  query(): void
}
export const Connection: Token<Connection> = token('Connection')
/** A connection whose factory waits for the test. */
export const SlowConnection: Token<Connection> = token('SlowConnection')
export const PooledConnection: Token<Connection> = token('PooledConnection')
/** Depends on `Connection`. Its cleanup throws under `?cleanup=throws`. */
export const Repository: Token<Connection> = token('Repository')
/** Its factory throws once `Connection` is open. */
export const Broken: Token<never> = token('Broken')

export interface Transaction {
  readonly trace: Trace
  insert(): void
}
/** Closes before the response. Its commit waits for the test under `?commit=slow`, and throws under `fails`. */
export const Transaction: Token<Transaction> = token('Transaction')
/** Not `before-response` itself, but depends on `Transaction`. */
export const Outbox: Token<Transaction> = token('Outbox')

/** The same, but it asks for the transaction only after an `await`. */
export const LateOutbox: Token<Transaction> = token('LateOutbox')
/** Checks a token, and then borrows from the pool for one query. */
export const CurrentUser: Token<string> = token('CurrentUser')
/** Closes before the response, and keeps one of the pool's connections until then. */
export const PooledTransaction: Token<unknown> = token('PooledTransaction')

/** Takes the transaction in its constructor, and only for a POST. It writes when it closes. */
export class UnitOfWork {
  readonly #transaction: Transaction | undefined

  constructor({ method }: HttpRequest) {
    if (method === 'POST') this.#transaction = injected(ReadyTransaction)
  }

  [Symbol.dispose](): void {
    this.#transaction?.insert()
  }
}

/** A transaction that needs no waiting for, neither to open nor to commit. */
export const ReadyTransaction: Token<Transaction> = token('ReadyTransaction')

function* trace(journal: Journal, request: HttpRequest, scope: Scope): Generator<Trace> {
  const trace = new Trace(journal, request.url)
  if (scope.signal.aborted) trace.note('aborted')
  scope.signal.addEventListener('abort', () => trace.note('aborted'))
  try {
    yield trace
    trace.note('scope closed')
  } catch (error) {
    trace.note(`scope closed: ${label(error)}`)
  }
}

/** Lends a value, and notes how the loan ended. */
async function* lend<T>(name: string, trace: Trace, make: (use: () => void) => T): AsyncGenerator<T> {
  let open = true
  trace.note(`${name} opened`)
  try {
    yield make(() => trace.note(open ? `${name} used` : `${name} USED AFTER CLOSING`))
    trace.note(`${name} closed`)
  } catch (error) {
    trace.note(`${name} closed: ${label(error)}`)
    throw error
  } finally {
    open = false
  }
}

function connection(trace: Trace): AsyncGenerator<Connection> {
  return lend('connection', trace, (query) => ({ trace, query }))
}

async function* slowConnection(trace: Trace): AsyncGenerator<Connection> {
  await trace.waitAt('connecting')
  yield* connection(trace)
}

async function* pooledConnection(trace: Trace, pool: Pool): AsyncGenerator<Connection> {
  trace.note('queued')
  await pool.acquire()
  try {
    yield* connection(trace)
  } finally {
    pool.free++
  }
}

async function* repository({ trace }: Connection): AsyncGenerator<Connection> {
  try {
    yield* lend('repository', trace, (query) => ({ trace, query }))
  } finally {
    if (trace.query.get('cleanup') === 'throws') await Promise.reject(new Error('cleanup failed'))
  }
}

async function* transaction({ trace }: Connection, database: Database): AsyncGenerator<Transaction> {
  let open = true
  try {
    yield { trace, insert: () => trace.note(open ? 'inserted' : 'INSERTED AFTER CLOSING') }
  } catch (error) {
    trace.note(`rolled back: ${label(error)}`)
    throw error
  } finally {
    open = false
  }
  await (trace.query.get('commit') === 'slow' ? trace.waitAt('committing') : pause())
  if (trace.query.get('commit') === 'fails') throw new Error('commit failed')
  database.rows.add(trace.id)
  trace.note('committed')
}

function* readyTransaction(trace: Trace): Generator<Transaction> {
  try {
    yield { trace, insert: () => trace.note('inserted') }
  } catch (error) {
    trace.note(`rolled back: ${label(error)}`)
    throw error
  }
  trace.note('committed')
}

async function* lateOutbox(scope: Scope): AsyncGenerator<Transaction> {
  await pause()
  const transaction = await scope.getAsync(Transaction)
  yield* lend('outbox', transaction.trace, () => transaction)
}

async function currentUser(pool: Pool): Promise<string> {
  await pause(5)
  await pool.acquire()
  pool.free++
  return 'Ada'
}

async function* pooledTransaction(pool: Pool): AsyncGenerator<unknown> {
  await pool.acquire()
  try {
    yield {}
  } finally {
    pool.free++
  }
}

function* database(journal: Journal): Generator<Database> {
  journal.note('singletons', 'database opened')
  try {
    yield new Database()
  } finally {
    journal.note('singletons', 'database closed')
  }
}

function broken(_: Connection): never {
  throw new Error('factory failed')
}

const lifetime = 'scoped'

export const services: Injectables = [
  factory(database, { as: Database, deps: [Journal] }),
  factory(Pool, { deps: [] }),
  factory(trace, { as: Trace, deps: [Journal, HttpRequest, Scope], lifetime }),
  factory(connection, { as: Connection, deps: [Trace], lifetime }),
  factory(slowConnection, { as: SlowConnection, deps: [Trace], lifetime }),
  factory(pooledConnection, { as: PooledConnection, deps: [Trace, Pool], lifetime }),
  factory(repository, { as: Repository, deps: [Connection], lifetime }),
  factory(broken, { as: Broken, deps: [Connection], lifetime }),
  factory(transaction, { as: Transaction, deps: [Connection, Database], lifetime, close: 'before-response' }),
  factory(readyTransaction, { as: ReadyTransaction, deps: [Trace], lifetime, close: 'before-response' }),
  factory(pooledTransaction, { as: PooledTransaction, deps: [Pool], lifetime, close: 'before-response' }),
  factory(currentUser, { as: CurrentUser, deps: [Pool], lifetime }),
  factory(lateOutbox, { as: LateOutbox, deps: [Scope], lifetime }),
  factory(UnitOfWork, { deps: [HttpRequest], lifetime }),
  factory((tx: Transaction) => lend('outbox', tx.trace, () => tx), {
    as: Outbox,
    deps: [Transaction],
    lifetime,
  }),
]

import { WireupError } from '../errors/wireup-error.ts'

type Outcome = { readonly failed: false } | { readonly failed: true; readonly error: unknown }

/** Marks a generator that is known to yield a resource, even if an async factory returns it. */
export const LENDS: unique symbol = Symbol.for('wireup.lends')

const SUCCESS: Outcome = { failed: false }
const STOPPED: Outcome = { failed: true, error: 'The resource was given up before its work had ended.' }

/**
 * Makes a resource of something that a library lends to a callback. Return it from a factory. The callback lasts
 * until the scope closes, and throws if the scope has failed. What the library throws then, such as a failed
 * commit, is the cleanup's error.
 *
 * @example
 * factory((db: Database): AsyncGenerator<Transaction> => fromCallback((use) => db.transaction(use)), {
 *   lifetime: 'scoped',
 *   close: 'before-response',
 * })
 */
export function fromCallback<T>(
  lend: (use: (resource: T) => Promise<void>) => PromiseLike<unknown>,
): AsyncGenerator<T, void, unknown> {
  return Object.assign(borrow(lend), { [LENDS]: true })
}

async function* borrow<T>(
  lend: (use: (resource: T) => Promise<void>) => unknown,
): AsyncGenerator<T, void, unknown> {
  if (typeof lend !== 'function') {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'fromCallback takes a function: fromCallback((use) => db.transaction(use)).',
    )
  }
  const loan = new Loan(lend)
  const { resource } = await loan.begun()
  // Stays so if the generator is stopped with `return`.
  let work = STOPPED
  try {
    yield resource
    work = SUCCESS
  } catch (error) {
    work = { failed: true, error }
  } finally {
    await loan.end(work)
  }
}

/** One call of the library, from the moment that it is asked for the resource until it has taken it back. */
class Loan<T> {
  private readonly lent = deferred<{ resource: T }>()
  private readonly work = deferred<Outcome>()
  /** How the library's call ended, or its misuse of the callback. It is a value, so that it is never unhandled. */
  private readonly library = deferred<Outcome>()
  private called = false
  private working = true
  private over = false

  constructor(lend: (use: (resource: T) => Promise<void>) => unknown) {
    // The executor runs at once, and turns a throw into a rejection.
    new Promise((resolve) => resolve(lend((resource) => this.use(resource)))).then(
      () => this.finish(this.working ? { failed: true, error: endedEarly(this.called) } : SUCCESS),
      (error: unknown) => this.finish({ failed: true, error }),
    )
  }

  async begun(): Promise<{ resource: T }> {
    const first = await Promise.race([this.library.promise, this.lent.promise])
    if ('resource' in first && !this.over) return first
    // Nothing was done with the resource, so a callback that is waiting can simply return.
    this.work.resolve(SUCCESS)
    throw ((await this.library.promise) as { error: unknown }).error
  }

  /** Ends the callback as the work ended, and waits for the library to commit or roll back. */
  async end(work: Outcome): Promise<void> {
    this.working = false
    // A library that has lost its resource, or was told that it can't retry, must not go on to commit.
    this.work.resolve(this.over ? await this.library.promise : work)
    const library = await this.library.promise
    if (library.failed && !(work.failed && stemsFrom(library.error, work.error))) throw library.error
    if (work.failed && work !== STOPPED) throw work.error
  }

  private async use(resource: T): Promise<void> {
    if (this.called) {
      const work = this.working ? undefined : await this.work.promise
      const error = calledAgain(work?.failed ? work.error : undefined)
      this.finish({ failed: true, error })
      throw error
    }
    this.called = true
    this.lent.resolve({ resource })
    const work = await this.work.promise
    if (work.failed) throw work.error
  }

  private finish(outcome: Outcome): void {
    this.over = true
    this.library.resolve(outcome)
  }
}

function deferred<T>(): { promise: Promise<T>; resolve(value: T): void } {
  let resolve!: (value: T) => void
  const promise = new Promise<T>((settle) => {
    resolve = settle
  })
  return { promise, resolve }
}

/** Whether the library has only passed on the error that it was given, as it is or wrapped. */
function stemsFrom(error: unknown, given: unknown): boolean {
  return error === given || (given !== undefined && error instanceof Error && error.cause === given)
}

function endedEarly(called: boolean): WireupError {
  const what = called ? 'did not wait for its callback' : 'finished without calling its callback'
  return new WireupError(
    'INVALID_GENERATOR',
    `The function given to fromCallback ${what}.\n  Fix: Pass the callback to the library, and return the library's promise: fromCallback((use) => db.transaction(use)).`,
  )
}

function calledAgain(cause: unknown): WireupError {
  return new WireupError(
    'INVALID_GENERATOR',
    "The library called fromCallback's callback a second time, as for a retry. A scope's work can't be run again from there, so it was not committed.\n  Fix: Turn the library's retries off, and retry around scope.unit(…) or container.scope(…).",
    { cause },
  )
}

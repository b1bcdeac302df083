import { type Scope, WireupError } from '@wireup/core'
import { hasCommit, joinScope } from '@wireup/core/adapter'
import { beginCall, type Call } from './call.ts'

/** Runs a resolver as a unit. An error fails the request too, but leaves its response alone: GraphQL reports it in the body. */
export function inUnit(request: Scope, resolve: () => Promise<unknown>): Promise<unknown> {
  const work = request.unit(async (unit) => {
    const call = new Resolution(unit, request)
    beginCall(unit, call)
    return call.finish(await resolve())
  })
  return work.catch((error: unknown) => {
    request.fail(error)
    throw error
  })
}

class Resolution implements Call {
  /** An error that something other than a filter caught, so that the result may claim a success. */
  private swallowed: ErrorOptions | undefined

  constructor(
    private readonly unit: Scope,
    private readonly request: Scope,
  ) {}

  /** Unlike a listener's error, the method's may be turned into a result by a filter. */
  call<T>(fn: () => T): T {
    try {
      const result = fn()
      if (result instanceof Promise) this.unit.waitUntil(result.catch((error) => this.threw(error)))
      return result
    } catch (error) {
      this.threw(error)
      throw error
    }
  }

  join<T>(fn: () => T): T {
    return joinScope(this.unit, () => this.call(fn))
  }

  threw(error: unknown): void {
    this.swallowed = { cause: error }
    this.fail(error)
  }

  filter<T>(error: unknown, fn: () => T): T {
    this.fail(error)
    this.swallowed = undefined
    return fn()
  }

  handle(intercept: () => Promise<unknown>): Promise<unknown> {
    return intercept()
  }

  /** Gives the result once its work is finished, unless it would tell of work that is rolled back. */
  async finish(result: unknown): Promise<unknown> {
    const errors: unknown[] = []
    const settled = Array.isArray(result) ? await settleList(result, errors) : result
    for (const error of errors) this.fail(error)
    if (!hasCommit(this.unit)) return settled
    if (errors.length > 0) throw errors[0]
    if (!this.swallowed) return settled
    const message = "The resolver's work was not committed, so its result was withheld."
    throw new WireupError('COMMIT_FAILED', message, this.swallowed)
  }

  private fail(error: unknown): void {
    this.unit.fail(error)
    this.request.fail(error)
  }
}

/**
 * GraphQL takes a list of promises, and would await them after the unit. This gives the list once they have settled,
 * with native promises in it, so that no query is run a second time.
 */
async function settleList(list: readonly unknown[], errors: unknown[]): Promise<readonly unknown[]> {
  if (!list.some(isPending)) return list
  const settle = async (item: unknown): Promise<unknown> => {
    try {
      const value = await item
      return Array.isArray(value) ? await settleList(value, errors) : value
    } catch (error) {
      errors.push(error)
      throw error
    }
  }
  const items = list.map((item) => (isPending(item) ? settle(item) : item))
  await Promise.allSettled(items)
  return items
}

function isPending(item: unknown): boolean {
  return Array.isArray(item) ? item.some(isPending) : typeof Object(item).then === 'function'
}

import type { ExternalContextCreator } from '@nestjs/core'
import type { Module } from '@nestjs/core/injector/module.js'
import { type Scope, WireupError } from '@wireup/core'
import { hasCommit, type RequestTracker } from '@wireup/core/adapter'
import { patch } from '../patch.ts'
import { instancesNamed } from '../providers/nest-graph.ts'
import {
  ANSWERED,
  beginCall,
  type Call,
  type CallEngine,
  inNewScope,
  openAmbientScope,
  watchWork,
} from './call.ts'

/**
 * Makes each call of a GraphQL resolver a unit of work in its request's scope. With no request, as over a
 * WebSocket, it gets a scope of its own. So do the handlers of other libraries that use `ExternalContextCreator`.
 */
export function scopeResolvers(creator: ExternalContextCreator, engine: CallEngine): void {
  patch(creator, 'create', (create) => (...options) => {
    const resolve = create.apply(creator, options)
    const [, method, , , , , , , type] = options
    const isSubscription = Reflect.getMetadata('graphql:resolver_type', method) === 'Subscription'
    return async (...args) => {
      const request = type === 'graphql' ? openAmbientScope() : undefined
      if (request) return inUnit(request, () => resolve(...args))
      return inNewScope(engine, (scope) => alone(scope, () => resolve(...args), isSubscription))
    }
  })
}

/** Nest calls a field resolver that has no parameter decorator directly, past `ExternalContextCreator`. */
export function scopeFieldResolvers(modules: readonly Module[]): void {
  for (const explorer of instancesNamed<object>(modules, 'ResolversExplorerService')) {
    Reflect.set(explorer, 'canUseFastFieldResolver', () => false)
  }
}

async function alone(
  scope: RequestTracker,
  resolve: () => Promise<unknown>,
  isSubscription: boolean,
): Promise<unknown> {
  let events: AsyncIterator<unknown> | undefined
  try {
    const result = await inUnit(scope, resolve)
    if (isSubscription) events = Object(result)[Symbol.asyncIterator]?.()
    return events ? endWith(events, scope) : result
  } finally {
    if (!events) scope.complete(ANSWERED)
  }
}

/** An error fails the request too, but leaves its response alone: GraphQL reports the error in the body. */
function inUnit(request: Scope, resolve: () => Promise<unknown>): Promise<unknown> {
  const work = request.unit(async (unit) => {
    const call = new Resolution(unit, request)
    beginCall(unit, call)
    const result = await resolve()
    call.checkResult()
    return result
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

  call<T>(fn: () => T): T {
    return watchWork(this.unit, fn, (error) => this.threw(error))
  }

  threw(error: unknown): void {
    this.swallowed = { cause: error }
    this.unit.fail(error)
    this.request.fail(error)
  }

  filter<T>(error: unknown, fn: () => T): T {
    this.threw(error)
    this.swallowed = undefined
    return fn()
  }

  handle(intercept: () => Promise<unknown>): Promise<unknown> {
    return intercept()
  }

  checkResult(): void {
    if (!this.swallowed || !hasCommit(this.unit)) return
    const message = "The resolver's work was not committed, so its result was withheld."
    throw new WireupError('COMMIT_FAILED', message, this.swallowed)
  }
}

/** Keeps a subscription's scope open, and ambient, until its last event or until the client unsubscribes. */
function endWith(events: AsyncIterator<unknown>, scope: RequestTracker): AsyncIterableIterator<unknown> {
  return {
    async next(): Promise<IteratorResult<unknown>> {
      try {
        const event = await scope.run(() => events.next())
        if (event.done) scope.complete(ANSWERED)
        return event
      } catch (error) {
        scope.abort(error)
        throw error
      }
    },
    async return(value: unknown): Promise<IteratorResult<unknown>> {
      const ending = scope.run(() => events.return?.(value))
      // A generator that is waiting for its next event ends only after that, so don't wait for it.
      scope.complete(ANSWERED)
      return (await ending) ?? { done: true, value }
    },
    [Symbol.asyncIterator](): AsyncIterableIterator<unknown> {
      return this
    },
  }
}

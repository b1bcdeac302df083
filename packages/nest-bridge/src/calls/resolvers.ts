import type { ExternalContextCreator } from '@nestjs/core'
import type { Module } from '@nestjs/core/injector/module.js'
import type { RequestTracker } from '@wireup/core/adapter'
import { patch } from '../patch.ts'
import { instancesNamed } from '../providers/nest-graph.ts'
import { ANSWERED, type CallEngine, inNewScope, openAmbientScope } from './call.ts'
import { inUnit } from './resolution.ts'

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

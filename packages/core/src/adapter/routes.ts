import type { WiredContainer } from '../container/container.ts'
import { functionRecipe } from '../container/wiring.ts'
import { transformMissing } from '../errors/transform-missing.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { declaredMethod, methodOf } from '../functions/handlers.ts'
import { type InjectedFunction, injectedFunctionOf } from '../providers/injected-function.ts'
import type { Route } from './types.ts'

/** Validates what the routes inject, and throws every problem at once. */
export function checkRoutes(container: WiredContainer, routes: readonly Route[]): void {
  const problems: Problem[] = []
  const functions = new Map<InjectedFunction, string>()
  const untransformed = new Set<unknown>()
  const check = (route: Route): void => {
    const { name, handler, arity = Number.POSITIVE_INFINITY } = route
    const injected = injectedFunctionOf(handler)
    // A hook that many routes share is reported once.
    if (injected && !functions.has(injected)) functions.set(injected, name)
    if (injected?.handler)
      check({ ...route, handler: declaredMethod(injected.handler.owner, injected.handler.method) })
    if (!injected && typeof handler === 'function' && handler.length > arity && !untransformed.has(handler)) {
      untransformed.add(handler)
      const message = transformMissing(
        `a function of ${name}, or one of its parameters lacks Injected<…>`,
        `its ${handler.length} parameters get only ${arity} arguments`,
        'Mark the others Injected<…> or remove them, use inject([…], fn)',
      )
      problems.push({ code: 'TRANSFORM_MISSING', message })
    }
  }
  routes.forEach(check)
  container.wiring.graph.link(
    Array.from(functions, ([injected, name]) => functionRecipe(injected, name)),
    problems,
  )
  for (const [injected, name] of functions) container.noteChecked(injected, name)
}

/** Builds the class handlers, and checks the methods that exist only on their instances. */
export async function buildHandlers(container: WiredContainer, routes: readonly Route[]): Promise<void> {
  const methods: Route[] = []
  for (const route of routes) {
    const { owner, method = '' } = injectedFunctionOf(route.handler)?.handler ?? {}
    if (!owner || container.nodeFor(owner).scopedBy) continue
    methods.push({ ...route, handler: methodOf(await container.getAsync(owner), owner, method) })
  }
  checkRoutes(container, methods)
}

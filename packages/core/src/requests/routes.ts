import type { WiredContainer } from '../container/container.ts'
import { functionRecipe } from '../container/wiring.ts'
import { TRANSFORM_FIX, transformMissing } from '../errors/transform-missing.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { declaredMethod, methodOf } from '../functions/handlers.ts'
import { type InjectedFunction, injectedFunctionOf } from '../providers/injected-function.ts'
import type { DeclaredParameter } from '../providers/parameters.ts'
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
    const forgotten = injected && !untransformed.has(injected) && forgottenParameter(injected, route)
    if (forgotten) {
      untransformed.add(injected)
      const message = `A function of ${name} has a parameter, ${forgotten.name}, that lacks Injected<…>, and the framework has no value for it.\n  Fix: Mark it Injected<…>, or remove it.`
      problems.push({ code: 'TRANSFORM_MISSING', message, at: forgotten.at })
    }
    if (injected?.handler)
      check({ ...route, handler: declaredMethod(injected.handler.owner, injected.handler.method) })
    if (!injected && typeof handler === 'function' && handler.length > arity && !untransformed.has(handler)) {
      untransformed.add(handler)
      problems.push({
        code: 'TRANSFORM_MISSING',
        message: tooManyParameters(container, name, handler.length, arity),
      })
    }
  }
  routes.forEach(check)
  container.wiring.graph.link(
    Array.from(functions, ([injected, name]) => functionRecipe(injected, name)),
    problems,
  )
  for (const [injected, name] of functions) container.noteChecked(injected, name)
}

/** A parameter before the injected ones that the framework leaves undefined, or fills with its `next`. */
function forgottenParameter(
  injected: InjectedFunction,
  { arity = Number.POSITIVE_INFINITY, passesNext }: Route,
): DeclaredParameter | undefined {
  if (injected.handler || (injected.own <= arity && !passesNext)) return undefined
  return injected
    .parameters()
    .slice(0, injected.own)
    .find(({ name, optional, annotation }, index) => {
      // An unused placeholder does no harm.
      if (name === undefined || optional || /^_|^(next|done)$/.test(name)) return false
      return index >= arity || (passesNext && annotation?.isService)
    })
}

/** Either the transform did not run, or `Injected` was forgotten. The likelier cause comes first. */
function tooManyParameters(container: WiredContainer, route: string, length: number, arity: number): string {
  const consequence = `its ${length} parameters get only ${arity} arguments`
  const fix = 'Mark the others Injected<…> or remove them'
  // Only the transform gives a provider its source position.
  if ([...container.wiring.graph.nodes.keys()].some(({ at }) => at !== undefined))
    return `A function of ${route} has a parameter that lacks Injected<…>, so ${consequence}.\n  Fix: ${fix}. If they are marked, the transform did not run on that file. Turn it on:${TRANSFORM_FIX}`
  const subject = `a function of ${route}, or one of its parameters lacks Injected<…>`
  return transformMissing(subject, consequence, `${fix}, use inject([…], fn)`)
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

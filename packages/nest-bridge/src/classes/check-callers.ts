import type { Type } from '@nestjs/common'
import { isHandlerClass, isQueueBase } from '../methods/handlers.ts'
import { type Caller, callerOf, holderOf, LIFECYCLE_HOOKS, methodsOf } from '../methods/metadata.ts'
import { exportedKey } from '../providers/exports.ts'
import { isBuiltAtStart } from '../providers/services.ts'
import { enhancersOf } from './declarations.ts'
import type { Subject } from './subject.ts'

/** Nest serves these only on a class that it builds itself. */
const ENTRY_POINTS: ReadonlySet<Caller | undefined> = new Set<Caller>(['route', 'microservice', 'gateway'])

/** Checks the methods that Nest, or a package of its, would call if the class were Nest's own. */
export function checkCallers(subject: Subject): void {
  const { type, service, isDoubled, warn } = subject
  const { name, prototype } = type
  if (isDoubled) {
    const cause = `Nest and Wireup each have their own ${name}, so what one instance holds, the other lacks.`
    const fix = `To leave it to Nest, list fromNest(${name}) in its place. To move it, take it out of Nest's \`providers\`, and replace @Injectable() with @injectable.`
    warn(cause, fix, 'SECOND_INSTANCE')
    return
  }
  const methods = methodsOf(prototype).map(([method]) => method)
  const list = (names: string[]): string => names.map((method) => `${name}.${method}`).join(', ')

  const hooks = methods.filter((each) => LIFECYCLE_HOOKS.has(each) && !isQueueBase(holderOf(prototype, each)))
  if (hooks.length > 0) {
    const fix = 'Use a generator factory, a worker or Symbol.asyncDispose, and remove or rename the hook.'
    warn(`Wireup builds ${name}, so Nest never calls ${list(hooks)}.`, fix)
  }
  const unserved = methods.filter((each) => ENTRY_POINTS.has(callerOf(prototype, each)))
  if (unserved.length > 0 || Reflect.hasMetadata('websockets:is_gateway', type)) {
    const fix = 'Leave a controller or a gateway to Nest. Its methods can take Injected<…> parameters.'
    warn(`Wireup builds ${name}, so Nest never serves ${list(unserved) || 'it'}.`, fix)
  }
  const callers = new Set(methods.map((method) => callerOf(prototype, method)))
  const hasUnknownCaller = callers.has('other') && !isHandlerClass(type)
  if (!callers.has('resolver') && !hasUnknownCaller) return
  const times = timesExported(subject)
  const cause = `${name} has a decorator that some package may search Nest's singletons for`
  if (!isBuiltAtStart(service)) {
    const fix = 'Make it a singleton that is not lazy. Its methods can take Injected<…> parameters.'
    warn(`${cause}, but it is ${service.lazy ? 'lazy' : service.lifetime}, so it won't be found.`, fix)
  } else if (times === 0) {
    const fix = 'Give it a key with no qualifier. With forRootAsync, list that key in `exports`.'
    warn(`${cause}, but it is not among them.`, fix)
  } else if (callers.has('resolver')) {
    checkEnhancers(subject)
  } else if (times > 1) {
    const fix = `Give it one key, or leave it to Nest and list fromNest(${name}).`
    warn(`${cause}, where it has ${times} keys, so it may be found ${times} times.`, fix)
  }
}

/** A service stands among Nest's providers once for each of its keys that Nest is given. */
function timesExported({ service, services, app }: Subject): number {
  const keys = [...app.module.providers.values()].flatMap((wrapper) => exportedKey(wrapper) ?? [])
  return keys.filter((key) => services.byKey.get(key) === service).length
}

/** Nest builds only the enhancers that its own classes name. Nest 11 passes over the others in silence. */
function checkEnhancers({ type, refuse, warn }: Subject): void {
  const { guards, others } = enhancersOf(type)
  const cause = (enhancers: Type[]): string =>
    `Wireup builds ${type.name}, so Nest never runs its ${enhancers.map(({ name }) => name).join(', ')}.`
  const fix = 'Leave the resolver to Nest. Its methods can take Injected<…> parameters.'
  if (guards.length > 0) refuse('NEST_METADATA_IGNORED', cause(guards), fix)
  if (others.length > 0) warn(cause(others), fix)
}

import type { Type } from '@nestjs/common'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import type { Module } from '@nestjs/core/injector/module.js'
import { WireupError } from '@wireup/core'
import { isInjectable, isKnownToNest, takesArguments } from '../classes/declarations.ts'
import { ENHANCER_METHODS, LIFECYCLE_HOOKS } from '../methods/metadata.ts'
import type { NestApp } from '../nest-app.ts'
import { delegate } from './delegate.ts'
import { throughBridge } from './exports.ts'
import { classOf, wrappersOf } from './nest-graph.ts'
import type { Services } from './services.ts'

interface Bridge {
  provideMoved(type: Type, isEnhancer: boolean): unknown
}

/**
 * A class that has moved to Wireup may still be named in `@UseGuards` or in `providers`. Nest knows nothing of
 * its constructor, and would build a second one with no arguments. This has Nest ask the container instead.
 */
export function redirectMovedClasses(modules: readonly Module[], apps: readonly NestApp[]): void {
  for (const wrapper of wrappersOf(modules)) {
    const type = classOf(wrapper)
    if (!type || wrapper.host?.metatype === type) continue
    const isListed = apps.some(({ module }) => module.hasProvider(type) && module.exports.has(type))
    const isEnhancer = wrapper.subtype !== undefined
    // One that Nest can build stays Nest's if only Nest has it, or would call its hooks.
    const staysWithNest = !isListed || [...LIFECYCLE_HOOKS].some((hook) => hook in type.prototype)
    if (isKnownToNest(type)) {
      // `@Catch` and `@Inject` leave metadata too, on a filter or a guard that has moved.
      const hasMoved = isEnhancer && isInjectable(type) && !Reflect.hasOwnMetadata('__injectable__', type)
      if (!hasMoved || staysWithNest) continue
    } else if (takesArguments(type) ? !isListed && !isInjectable(type) : staysWithNest) continue
    wrapper.mergeWith(throughBridge(type, (bridge: Bridge) => bridge.provideMoved(type, isEnhancer)))
    if (isEnhancer) for (const { moved } of apps) moved.add(type)
  }
}

/** What Nest keeps for such a class. A guard, pipe, interceptor or filter may be scoped, as it runs in a scope. */
export function provideMoved(
  services: Services,
  type: Type,
  isEnhancer: boolean,
  provideSingleton: () => Promise<unknown>,
): unknown {
  const { name, prototype } = type
  if (!services.provides(type)) {
    throw new WireupError(
      'MISSING_DEPENDENCY',
      `${name} is @injectable, so Nest can't build it, but the container doesn't build it either.\n  Fix: List it in \`injectables\`, or give it Nest's @Injectable() instead.`,
    )
  }
  const service = services.byKey.get(type)
  const lifetime = service?.lifetime
  if (isEnhancer && lifetime !== 'singleton') {
    const names = [...ENHANCER_METHODS].filter((method) => method in prototype)
    return delegate(services, service, type, prototype, names)
  }
  if (lifetime === undefined || lifetime === 'singleton') return provideSingleton()
  throw new WireupError(
    'LIFETIME_MISMATCH',
    `${name} is ${lifetime} in Wireup, and is still in a module's \`providers\`.\n  Fix: Take it out of \`providers\`.`,
  )
}

/** Nest builds middleware later than all else, and by a way of its own. */
export function checkMiddleware(modules: readonly Module[]): void {
  const middleware: InstanceWrapper[] = modules.flatMap(({ middlewares }) => [...middlewares.values()])
  for (const type of middleware.flatMap((wrapper) => classOf(wrapper) ?? [])) {
    if (isKnownToNest(type) || !isInjectable(type) || !takesArguments(type)) continue
    throw new WireupError(
      'INVALID_PROVIDER',
      `${type.name} is @injectable, but Nest builds its middleware itself, and gave it no arguments.\n  Fix: Give it Nest's @Injectable() instead. Its \`use\` method can take scoped services.`,
    )
  }
}

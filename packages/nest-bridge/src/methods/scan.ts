import { types } from 'node:util'
import { RequestMethod } from '@nestjs/common'
import type { ApplicationConfig } from '@nestjs/core'
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js'
import { injectionTarget, type Route } from '@wireup/core/adapter'
import type { NestApp } from '../nest-app.ts'
import type { Method } from '../patch.ts'
import { exportedKey } from '../providers/exports.ts'
import { classOf, wrappersOf } from '../providers/nest-graph.ts'
import type { Services } from '../providers/services.ts'
import { erasedParameter } from './erased-parameters.ts'
import { type Caller, callerOf, methodsOf, undecorated } from './metadata.ts'
import { misplaced, wiredMethod } from './wired.ts'

/** One parameter that a decorator of Nest's supplies. */
interface NestParameter {
  readonly index: number
  /** Set for a decorator from `createParamDecorator`. */
  readonly factory?: unknown
}

/** The functions of an app that start-up has to check. */
export function* functionsOfApp(
  app: NestApp,
  config: ApplicationConfig,
  services: Services,
): Generator<Route> {
  const prototypes = new Set([
    ...wrappersOf(app.modules.values()).map(prototypeOf),
    ...Array.from(app.moved, ({ prototype }) => prototype),
    ...[
      config.getGlobalGuards(),
      config.getGlobalInterceptors(),
      config.getGlobalPipes(),
      config.getGlobalFilters(),
    ].flatMap((enhancers) => enhancers.map(prototypeOfValue)),
  ])
  for (const prototype of prototypes) if (prototype) yield* functionsOfClass(prototype, services)
}

export function* functionsOfClass(prototype: object, services: Services): Generator<Route> {
  for (const [name] of methodsOf(prototype)) {
    const caller = callerOf(prototype, name)
    const label = labelOf(prototype, name, caller)
    const wired = wiredMethod(prototype, name)
    if (wired && !caller) throw misplaced(label)
    if (wired) yield { name: label, handler: wired.injected }

    const parameters = Object.values<NestParameter>(
      Reflect.getMetadata('__routeArguments__', prototype.constructor, name) ?? {},
    )
    for (const { factory } of parameters) if (factory) yield { name: label, handler: factory }

    const handler = undecorated(prototype, name)
    const supplied = [...parameters.map(({ index }) => index), ...(wired?.positions ?? [])]
    const arity = caller === 'route' ? Math.max(-1, ...supplied) + 1 : undefined
    if (arity !== undefined || injectionTarget(handler)) yield { name: label, handler, arity }
    const erased = caller && erasedParameter({ prototype, name, caller, supplied }, services)
    if (erased !== undefined) yield { name: label, handler: withLength(erased + 1), arity: erased }
  }
}

/** Whether Wireup supplies any of a method's parameters. */
export function injects(prototype: object, name: string): boolean {
  return Boolean(injectionTarget(undecorated(prototype, name)) ?? wiredMethod(prototype, name))
}

/** The methods of a provider of Nest's. Those of Wireup's services are not Nest's to call. */
export function prototypeOf(wrapper: InstanceWrapper): object | undefined {
  if (exportedKey(wrapper) !== undefined) return undefined
  return classOf(wrapper)?.prototype ?? prototypeOfValue(wrapper.instance)
}

// A proxy may throw at any look, as those of nestjs-cls do outside a request.
function prototypeOfValue(value: unknown): object | undefined {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return undefined
  const prototype = Object.getPrototypeOf(value)
  return typeof prototype?.constructor === 'function' ? prototype : undefined
}

function labelOf(prototype: object, name: string, caller: Caller | undefined): string {
  const owner = prototype.constructor
  if (caller !== 'route') return `${owner.name}.${name}`
  const method: Method = Reflect.get(prototype, name)
  const verb = RequestMethod[Reflect.getMetadata('method', method)]
  const segments = [owner, method].flatMap((part) =>
    [Reflect.getMetadata('path', part)].flat()[0]?.split('/'),
  )
  return `${verb} /${segments.filter(Boolean).join('/')} (${owner.name}.${name})`
}

/** Core finds a parameter that nothing supplies by a function's length, which a decorator's wrapper has lost. */
function withLength(length: number): () => void {
  return Object.defineProperty(() => {}, 'length', { value: length })
}

import { MetadataScanner } from '@nestjs/core'
import type { Method } from '../patch.ts'

export const LIFECYCLE_HOOKS: ReadonlySet<PropertyKey> = new Set([
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
])
export const GATEWAY_HOOKS: ReadonlySet<string> = new Set([
  'afterInit',
  'handleConnection',
  'handleDisconnect',
])
export const ENHANCER_METHODS: ReadonlySet<string> = new Set([
  'canActivate',
  'intercept',
  'transform',
  'catch',
  'use',
])

/**
 * Who calls a method. A `hook` is called by its name. An `other` has a decorator that the bridge doesn't know, or
 * its class has, so some library may call it, as a queue calls its processor.
 */
export type Caller =
  'route' | 'microservice' | 'gateway' | 'resolver' | 'schedule' | 'events' | 'enhancer' | 'hook' | 'other'

/** The metadata that each package's decorators leave on a method. */
const MARKS: ReadonlyMap<string, Caller> = new Map<string, Caller>([
  ['path', 'route'],
  ['microservices:handler_type', 'microservice'],
  ['websockets:message_mapping', 'gateway'],
  ['graphql:resolver_type', 'resolver'],
  ['graphql:resolve_property', 'resolver'],
  ['graphql:resolve_reference', 'resolver'],
  ['SCHEDULER_TYPE', 'schedule'],
  ['EVENT_LISTENER_METADATA', 'events'],
])

/** The metadata that says how to build a class or which of the callers above it has, and names no other caller. */
const KNOWN_METADATA =
  /^(design|self|optional|scope|graphql|websockets):|^(path|host|imports|providers|controllers|exports)$|^__(injectable|controller|version|entryProvider|module:global|guards|interceptors|pipes|exceptionFilters|catch|filterCatchExceptions|routeArguments)__$/

export function callerOf(prototype: object, name: string): Caller | undefined {
  const method: Method = Reflect.get(prototype, name)
  for (const [mark, caller] of MARKS) if (Reflect.hasMetadata(mark, method)) return caller
  if (ENHANCER_METHODS.has(name)) return 'enhancer'
  if (LIFECYCLE_HOOKS.has(name) || GATEWAY_HOOKS.has(name) || name === 'configure') return 'hook'
  const keys = [...Reflect.getMetadataKeys(method), ...Reflect.getMetadataKeys(prototype.constructor)]
  return keys.every((key) => KNOWN_METADATA.test(String(key))) ? undefined : 'other'
}

const JOB_MARKS = ['SCHEDULER_TYPE', 'EVENT_LISTENER_METADATA']

/** Whether a method is scheduled, or listens for events. */
export function isJob(method: Method): boolean {
  return JOB_MARKS.some((mark) => Reflect.hasMetadata(mark, method))
}

/** Keeps Nest from finding a job or a listener in a function that `imitate` has made. */
export function hideJob(method: Method): Method {
  for (const mark of JOB_MARKS) Reflect.deleteMetadata(mark, method)
  return method
}

/** Gives a wrapper the name, properties and decorator metadata of the method that it stands for. */
export function imitate(wrapper: Method, method: Method): Method {
  const {
    prototype: _,
    arguments: _arguments,
    caller: _caller,
    ...properties
  } = Object.getOwnPropertyDescriptors(method)
  for (const key of Reflect.getMetadataKeys(method)) {
    Reflect.defineMetadata(key, Reflect.getMetadata(key, method), wrapper)
  }
  return Object.defineProperties(wrapper, properties)
}

export function methodsOf(prototype: object): [name: string, method: Method][] {
  return new MetadataScanner()
    .getAllMethodNames(prototype)
    .map((name) => [name, Reflect.get(prototype, name)])
}

/** The prototype that declares a method, which may be inherited. */
export function holderOf(prototype: object, name: string): object {
  const parent = Object.getPrototypeOf(prototype)
  return Object.hasOwn(prototype, name) || !parent ? prototype : holderOf(parent, name)
}

/** A method as the transform made it, though a decorator may have wrapped it since. */
export function undecorated(prototype: object, name: string): Method {
  const holder = holderOf(prototype, name)
  const kept = Object.getOwnPropertyDescriptor(holder, Symbol.for(`wireup.method:${name}`))
  return kept?.value ?? Reflect.get(holder, name)
}

// What a class says of itself, to Wireup and to Nest.
import type { ScopeOptions, Type } from '@nestjs/common'
import type { ClassParameter } from '@wireup/core/adapter'
import type { EmittedParameter } from '@wireup/core/emitted'
import { methodsOf } from '../methods/metadata.ts'

// Both marks are part of the emitted format, so they are the same in every release.
const INJECTABLE = Symbol.for('wireup.injectable')
const SIGNATURE = Symbol.for('wireup.signature')

const TYPES = 'design:paramtypes'
const TOKENS = 'self:paramtypes'

export function isInjectable(type: Type): boolean {
  return INJECTABLE in type || Reflect.get(type, SIGNATURE)?.injectable !== undefined
}

export function takesArguments(type: Type): boolean {
  const parent = Object.getPrototypeOf(type)
  const parameters = emittedParameters(type)
  if (parameters) return parameters.length > 0
  return type.length > 0 || (SIGNATURE in parent && takesArguments(parent))
}

/** Whether any decorator has left metadata on a class. */
export function isKnownToNest(type: Type): boolean {
  return Reflect.getMetadataKeys(type).some((key) => !isFromTransform(Reflect.getMetadata(key, type)))
}

export function scopeOptionsOf(type: Type): ScopeOptions {
  return Reflect.getMetadata('scope:options', type) ?? {}
}

/** A constructor's parameter, or a property, as Nest would fill it. */
export interface Injection {
  /** The parameter's position, or the property's name. */
  readonly place: PropertyKey
  /** Absent for a parameter of a class that the transform hasn't read. */
  readonly name: string | undefined
  /** What `@Inject` or `@Dependencies` asks for. Absent where the parameter goes by its type. */
  readonly token: unknown
  /** The class or token in the parameter's type. */
  readonly key?: unknown
  readonly isOptional: boolean
  readonly lazy?: ClassParameter['lazy']
}

export function parametersOf(type: Type, known: readonly ClassParameter[]): Injection[] {
  const owner = constructorOwner(type)
  const recorded: unknown[] = Reflect.getOwnMetadata(TYPES, owner) ?? []
  const types = isFromTransform(recorded) ? [] : recorded
  // `@Inject` copies the parent's list, whose positions belong to another constructor.
  const inherited: unknown[] = Reflect.getMetadata(TOKENS, Object.getPrototypeOf(owner)) ?? []
  const marks: { index: number; param: unknown }[] = Reflect.getOwnMetadata(TOKENS, owner) ?? []
  const tokens: unknown[] = []
  for (const mark of marks) if (!inherited.includes(mark)) tokens[mark.index] = mark.param

  return known.map(({ name, key, optional, lazy }, place) => {
    const token = unwrap(tokens[place] ?? (isOtherThanType(types[place], key) ? types[place] : undefined))
    return { place, name, token, key, isOptional: optional, lazy }
  })
}

export function propertiesOf(type: Type): Injection[] {
  const optional: PropertyKey[] = Reflect.getMetadata('optional:properties_metadata', type) ?? []
  const marks: { key: PropertyKey; type: unknown }[] =
    Reflect.getMetadata('self:properties_metadata', type) ?? []
  // A subclass's mark replaces its parent's.
  return Array.from(new Map(marks.map(({ key, type }) => [key, type])), ([place, token]) => ({
    place,
    name: String(place),
    token: unwrap(token),
    isOptional: optional.includes(place),
  }))
}

/** The properties that have the `@Client` of microservices, which also puts them on the prototype. */
export function clientsOf({ prototype }: Type): string[] {
  const names: string[] = []
  for (const name in prototype) names.push(name)
  return names.filter((name) => Reflect.hasMetadata('microservices:is_client_instance', prototype, name))
}

/** The guards, interceptors, pipes and filters that a class or its methods name by class, and Nest has to build. */
export function enhancersOf(type: Type): { guards: Type[]; others: Type[] } {
  const methods = methodsOf(type.prototype)
  const read = (mark: string): unknown[] =>
    [type, ...methods.map(([, method]) => method)].flatMap((each) => Reflect.getMetadata(mark, each) ?? [])
  const pipesOfParameters = methods
    .flatMap(([name]) =>
      Object.values<{ pipes?: unknown[] }>(Reflect.getMetadata('__routeArguments__', type, name) ?? {}),
    )
    .flatMap(({ pipes }) => pipes ?? [])
  const classes = (all: unknown[]): Type[] =>
    [...new Set(all)].filter((each): each is Type => typeof each === 'function')
  const others = ['__interceptors__', '__pipes__', '__exceptionFilters__'].flatMap(read)
  return { guards: classes(read('__guards__')), others: classes([...others, ...pipesOfParameters]) }
}

function emittedParameters(type: Type): EmittedParameter[] | undefined {
  return Object.hasOwn(type, SIGNATURE) ? Reflect.get(type, SIGNATURE).params : undefined
}

/** The transform records the types of an `@injectable` class too, and marks its lists. */
function isFromTransform(metadata: unknown): boolean {
  return Array.isArray(metadata) && SIGNATURE in metadata
}

/** The class, or the nearest ancestor, that declares the constructor. */
function constructorOwner(type: Type): Type {
  const parent = Object.getPrototypeOf(type)
  const declares = type.length > 0 || emittedParameters(type) || Reflect.hasOwnMetadata(TOKENS, type)
  return declares || !parent.prototype ? type : constructorOwner(parent)
}

/** `@Dependencies` writes its tokens over the types that the compiler recorded. */
function isOtherThanType(recorded: unknown, key: unknown): boolean {
  if (typeof recorded !== 'function') return recorded !== undefined
  return typeof key === 'function' && recorded !== key && Reflect.get(globalThis, recorded.name) !== recorded
}

function unwrap(token: unknown): unknown {
  return typeof token === 'object' && token && 'forwardRef' in token
    ? (token.forwardRef as () => unknown)()
    : token
}

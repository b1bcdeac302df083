import { type Need, needOf } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import { aliasKey, emittedKey } from '../keys/key-of.ts'
import type { EmittedParameter, Signature } from '../keys/signature-format.ts'
import { injectableOptions, signatureOf } from './signature.ts'

export type Callable = (this: unknown, ...args: unknown[]) => unknown

/** A need, with what is known of the parameter that has it. */
export interface DeclaredParameter extends Need {
  readonly name?: string | undefined
  readonly at?: string | undefined
  /** The annotation that the key was read from. Only such a parameter may be matched by its name instead. */
  readonly annotation?: EmittedParameter | undefined
  /** For an object of dependencies, what each field asks for. */
  readonly fields?: readonly DeclaredParameter[] | undefined
  readonly isField?: boolean | undefined
}

export const hasClassSyntax = (target: object): boolean =>
  Object.getOwnPropertyDescriptor(target, 'prototype')?.writable === false

/** A read-only `prototype` stays so for good. Finding that out is dear, and each provider is asked several times. */
const knownClasses = new WeakSet<object>()

/** Also true of a constructor function in the old style, which has methods on its prototype. */
export function isClass(target: Callable): boolean {
  if (knownClasses.has(target)) return true
  const property = Object.getOwnPropertyDescriptor(target, 'prototype')
  if (property?.writable === false && property.value) {
    knownClasses.add(target)
    return true
  }
  const { prototype } = target
  return Boolean(prototype) && Reflect.ownKeys(prototype).length > 1
}

export function fromEmitted(annotation: EmittedParameter): DeclaredParameter {
  const { name, at } = annotation
  let value: unknown
  try {
    value = annotation.key?.()
  } catch (error) {
    // The key's module hasn't finished loading. Validation explains a key that is undefined.
    if (error instanceof ReferenceError) return { name, at }
    throw error
  }
  if (value !== undefined && !isKey(value)) {
    // A default such as `injected(optional(A))` gives a descriptor, which says everything itself.
    const need = needOf(value)
    if (need.key !== value) return { name, at, ...need }
  }
  const fields = annotation.fields?.map(
    (field): DeclaredParameter => ({ ...fromEmitted(field), isField: true }),
  )
  // A bare `injected()` comes here at each call, so this is one literal, with nothing copied.
  return {
    name,
    at,
    annotation,
    fields,
    key: emittedKey(annotation, value),
    qualifier: annotation.qualifier,
    collection: annotation.collection,
    config: annotation.config,
    lazy: annotation.lazy,
    lazyAsync: annotation.lazyAsync,
    lazyOptional: annotation.lazyOptional,
    alias: aliasKey(annotation),
    optional: annotation.optional !== undefined,
    fallback: annotation.optional === 'null' ? null : undefined,
  }
}

export function fromDependencies(
  deps: readonly unknown[],
  emitted?: readonly EmittedParameter[],
): DeclaredParameter[] {
  const parameters: DeclaredParameter[] = new Array(deps.length)
  for (let index = 0; index < deps.length; index++) {
    const need = needOf(deps[index])
    const known = emitted?.[index]
    const name = known?.name ?? (typeof need.key === 'string' ? need.key : undefined)
    parameters[index] = name === undefined && !known ? need : { ...need, name, at: known?.at }
  }
  return parameters
}

/** The class, or the nearest ancestor, whose constructor says what this class takes. */
export function constructorOwner(target: Callable, signature: Signature | undefined): Callable {
  if (signature?.params || target.length > 0 || injectableOptions(target)?.deps) return target
  const parent: unknown = Object.getPrototypeOf(target)
  return needsArguments(parent) ? constructorOwner(parent, signatureOf(parent)) : target
}

/**
 * The parameters that a class or function declares, itself or through the parent whose constructor it
 * inherits. `undefined` means that it has some, and nothing says what they are.
 */
export function declaredParameters(
  target: Callable,
  signature: Signature | undefined,
): DeclaredParameter[] | undefined {
  const owner = constructorOwner(target, signature)
  const params = (owner === target ? signature : signatureOf(owner))?.params
  const deps = injectableOptions(owner)?.deps
  if (deps) return fromDependencies(deps, params)
  return params?.map(fromEmitted) ?? (owner.length > 0 ? undefined : [])
}

// `EventEmitter`, `Error` and their like count a parameter that they don't need.
export function needsArguments(parent: unknown): parent is Callable {
  return (
    typeof parent === 'function' && hasClassSyntax(parent) && Reflect.get(globalThis, parent.name) !== parent
  )
}

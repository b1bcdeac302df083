import { type EmittedParameter, type EmittedType, SIGNATURE, type Signature } from '../emitted/format.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { type Need, needOf } from '../keys/dependency.ts'
import { isKey, type Key, ownProperty } from '../keys/key.ts'
import type { ProviderOptions } from './options.ts'
import { INJECTABLE } from './provider.ts'

export type Callable = (this: unknown, ...args: unknown[]) => unknown

/** A need, with what messages say about the parameter that has it. */
export interface Parameter extends Need {
  readonly name?: string | undefined
  readonly at?: string | undefined
  /** Set, to the type as it was written, when that type is no key and the name stands in for it. */
  readonly unusableType?: string | undefined
}

export function checkFormat<S extends Signature | undefined>(signature: S): S {
  if (signature && signature.format !== 1 && signature.format !== 2) {
    throw new WireupError(
      'INCOMPATIBLE_COPY',
      `${signature.name ?? 'This code'} was built by a newer @wireup/transform. Upgrade @wireup/core to match.`,
    )
  }
  return signature
}

export function signatureOf(target: object): Signature | undefined {
  return checkFormat(ownProperty<Signature>(target, SIGNATURE))
}

export function isInjectable(target: object): boolean {
  return Object.hasOwn(target, INJECTABLE) || signatureOf(target)?.injectable !== undefined
}

/** The options given to `@injectable` on this very class. */
export function injectableOptions(target: object): ProviderOptions | undefined {
  return ownProperty(target, INJECTABLE) ?? signatureOf(target)?.injectable?.()
}

const hasClassSyntax = (target: object): boolean =>
  Object.getOwnPropertyDescriptor(target, 'prototype')?.writable === false

/** Also true of a constructor function in the old style, which has methods on its prototype. */
export function isClass(target: Callable): boolean {
  return hasClassSyntax(target) || Reflect.ownKeys(target.prototype ?? {}).length > 1
}

export function emittedKey(type: EmittedType | undefined): Key | undefined {
  const key = type?.key?.()
  return isKey(key) ? key : undefined
}

export function fromEmitted(emitted: EmittedParameter): Parameter {
  const { name, at, qualifier, config, collection, lazy } = emitted
  const fallback = emitted.optional === 'null' ? null : undefined
  const common = { name, at, lazy, optional: emitted.optional !== undefined, fallback }
  if (config !== undefined) return { ...common, config }
  try {
    const key = emitted.key?.()
    if (isKey(key)) return { ...common, key, qualifier, collection }
    // A default such as `injected(optional(A))` gives a descriptor, which says everything itself.
    const need = needOf(key)
    return need.key === key
      ? { ...common, key: name, unusableType: emitted.type ?? '' }
      : { name, at, ...need }
  } catch (error) {
    // The key's module hasn't finished loading. Validation explains a key that is undefined.
    if (error instanceof ReferenceError) return common
    throw error
  }
}

export function fromDependencies(
  deps: readonly unknown[],
  emitted?: readonly EmittedParameter[],
): Parameter[] {
  return Array.from(deps, (dependency, index): Parameter => {
    const need = needOf(dependency)
    const known = emitted?.[index]
    return {
      ...need,
      name: known?.name ?? (typeof need.key === 'string' ? need.key : undefined),
      at: known?.at,
    }
  })
}

/**
 * The parameters that a class or function declares, itself or through the parent whose constructor it
 * inherits. `undefined` means that it has some, and nothing says what they are.
 */
export function declaredParameters(
  target: Callable,
  signature = signatureOf(target),
): Parameter[] | undefined {
  const deps = injectableOptions(target)?.deps
  if (deps) return fromDependencies(deps, signature?.params)
  if (signature?.params) return signature.params.map(fromEmitted)
  if (target.length > 0) return undefined
  const parent: unknown = Object.getPrototypeOf(target)
  return needsArguments(parent) ? declaredParameters(parent) : []
}

// `EventEmitter`, `Error` and their like count a parameter that they don't need.
function needsArguments(parent: unknown): parent is Callable {
  return (
    typeof parent === 'function' && hasClassSyntax(parent) && Reflect.get(globalThis, parent.name) !== parent
  )
}

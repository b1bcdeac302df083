import { WireupError } from '../errors/wireup-error.ts'
import { SIGNATURE, type Signature, type TypeReference } from './signature-format.ts'

export const TOKEN: unique symbol = Symbol.for('wireup.token')

/** A class or an abstract class, as a key. */
export type Class<T = unknown> = (abstract new (...args: never) => T) | ClassWithHiddenConstructor<T>

// biome-ignore lint/complexity/noBannedTypes: a class with a private constructor fits no narrower type
type ClassWithHiddenConstructor<T> = Function & { prototype: T }

/** A key that is no class: what `token` and `keyOf` give. */
export interface Token<T = unknown> {
  readonly name: string
  readonly [TOKEN]: TokenTraits & { readonly type?: [T] }
}

/** What a service is asked for by. */
export type Key<T = unknown> = Class<T> | Token<T> | string

export interface TokenTraits {
  /** Set on a token that needs no provider, because a scope or a container supplies its value. */
  readonly suppliedBy?: 'scope' | 'container'
  /** Finds the value where nobody called `scope.set`. `undefined` means that there is none. */
  read?(scope: object): unknown
  /** Set on the key of a type that has type arguments, or that has no class or token. */
  readonly identity?: TypeIdentity
}

/** The type that a key stands for. */
export interface TypeIdentity {
  /** Its class, token or string, if it has one. */
  readonly value?: Key | undefined
  /** Its declaration, if the transform has named it. */
  reference?: TypeReference | undefined
  /** As `keyOf` last wrote it. Unlike a parameter's reference, this lists what the type extends and implements. */
  withSupertypes?: TypeReference | undefined
  /** Its type arguments, as a text to compare. Empty if there are none, or if they all match anything. */
  readonly args: string
}

/** The names of the tokens that adapters supply. A framework's own type of that name is an easy slip. */
export const requestTokenNames: Set<string> = new Set()

export function createToken<T>(name: string, traits: TokenTraits): Token<T> {
  if (typeof name !== 'string' || !name) {
    throw new WireupError('INVALID_ARGUMENT', "A token needs a name, as in token<Notifier>('Notifier').")
  }
  if (traits.read) requestTokenNames.add(name)
  return { name, [TOKEN]: traits }
}

/**
 * Makes a key for code that is built without the transform. If a type has the same name, this is its key too.
 *
 * @example
 * export const Notifier = token<Notifier>('Notifier')
 */
export function token<T>(name: string): Token<T> {
  return createToken(name, {})
}

export function isToken(value: unknown): value is Token {
  return typeof value === 'object' && value !== null && TOKEN in value
}

export function isKey(value: unknown): value is Key {
  return typeof value === 'string' || typeof value === 'function' || isToken(value)
}

export function ownProperty<T>(target: object, property: PropertyKey): T | undefined {
  return Object.hasOwn(target, property) ? Reflect.get(target, property) : undefined
}

export function ownSignature(target: object): Signature | undefined {
  return ownProperty(target, SIGNATURE)
}

export const ANONYMOUS = '(anonymous)'

export function keyName(key: Key, qualifier?: string): string {
  const name = typeof key === 'string' ? `'${key}'` : (ownSignature(key)?.name ?? key.name) || ANONYMOUS
  return qualifier === undefined ? name : `${name}('${qualifier}')`
}

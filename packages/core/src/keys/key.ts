import { SIGNATURE, type Signature } from '../emitted/format.ts'
import { WireupError } from '../errors/wireup-error.ts'

export const TOKEN: unique symbol = Symbol.for('wireup.token')

/** A class or an abstract class, as a key. */
export type Class<T = unknown> = (abstract new (...args: never) => T) | ClassWithHiddenConstructor<T>

// biome-ignore lint/complexity/noBannedTypes: a class with a private constructor fits no narrower type
type ClassWithHiddenConstructor<T> = Function & { prototype: T }

/** A key for something that has no class: an interface, a function, a primitive. */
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
}

export function createToken<T>(name: string, traits: TokenTraits): Token<T> {
  if (typeof name !== 'string' || !name) {
    throw new WireupError('INVALID_ARGUMENT', "A token needs a name, as in token<Notifier>('Notifier').")
  }
  return { name, [TOKEN]: traits }
}

/**
 * Makes a key for an interface. Give it the interface's name, and the transform finds it from the type.
 *
 * @example
 * export interface Notifier { send(text: string): void }
 * export const Notifier = token<Notifier>('Notifier')
 */
export function token<T>(name: string): Token<T> {
  return createToken(name, {})
}

/** Makes a scoped key with no provider, whose value someone supplies with `scope.set(key, value)`. */
export function scopeToken<T>(name: string): Token<T> {
  return createToken(name, { suppliedBy: 'scope' })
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

export function keyName(key: Key, qualifier?: string): string {
  const name =
    typeof key === 'string'
      ? `'${key}'`
      : (ownProperty<Signature>(key, SIGNATURE)?.name ?? key.name) || '(anonymous)'
  return qualifier === undefined ? name : `${name}('${qualifier}')`
}

import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { descriptor } from './dependency.ts'
import { isKey, type Key, TOKEN, type Token } from './key.ts'
import type { EmittedParameter, EmittedType, StandaloneParameter } from './signature-format.ts'
import { noteDeclaration, typeKey } from './type-key.ts'

/**
 * The key of a type, as a value. It needs the transform.
 *
 * @example
 * container.override(keyOf<Mailer>(), fake)
 * instance(keyOf<Repository<Order>>(), orders)
 */
export function keyOf<T>(): Token<T>
export function keyOf(emitted?: StandaloneParameter): unknown {
  if (!emitted) {
    const message = transformMissing('this call of keyOf<…>()', 'its type is unknown', 'Use a token')
    throw new WireupError('TRANSFORM_MISSING', message)
  }
  const key = emittedKey(emitted, valueIfLoaded(emitted))
  const identity = typeof key === 'object' ? key[TOKEN].identity : undefined
  if (identity) identity.withSupertypes = emitted.ref
  const { qualifier, collection, config, optional, lazy, lazyAsync, lazyOptional } = emitted
  if ((qualifier ?? collection ?? config ?? optional ?? lazy) === undefined) return key
  const absence = optional && { optional: true, fallback: optional === 'null' ? null : undefined }
  return descriptor({
    key,
    qualifier,
    collection,
    config,
    lazy,
    lazyAsync,
    lazyOptional,
    alias: aliasKey(emitted),
    ...absence,
  })
}

// In an import cycle the class may not exist yet. Its declaration then stands for it.
function valueIfLoaded(type: EmittedType): unknown {
  try {
    return type.key?.()
  } catch (error) {
    if (error instanceof ReferenceError) return undefined
    throw error
  }
}

/** The key of a type that the transform wrote down, if it has one. `value` is what its `key()` gave. */
export function emittedKey({ ref }: EmittedType, value: unknown): Key | undefined {
  if (!isKey(value)) return ref?.id === undefined ? undefined : typeKey(undefined, ref)
  if (!ref) return value
  noteDeclaration(value, ref)
  return typeKey(value, ref)
}

/** The key of the alias that a type was written as. */
export function aliasKey({ alias }: EmittedParameter): Token | undefined {
  return alias && (typeKey(undefined, alias) as Token)
}

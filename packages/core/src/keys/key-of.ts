import { transformMissing } from '../errors/transform-missing.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { descriptor, type Need } from './dependency.ts'
import { isKey, type Key, type Token } from './key.ts'
import type { EmittedType, StandaloneParameter } from './signature-format.ts'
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
  const need = emittedNeed(emitted, emittedKey(emitted, valueIfLoaded(emitted)))
  const { key, qualifier, collection, config, optional, lazy } = need
  return (qualifier ?? collection ?? config) !== undefined || optional || lazy ? descriptor(need) : key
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

/** What an annotation asks for, once its key is known. */
export function emittedNeed(emitted: StandaloneParameter, key: Key | undefined): Need {
  const { qualifier, collection, config, lazy, alias } = emitted
  return {
    key,
    qualifier,
    collection,
    config,
    lazy,
    alias: alias && (typeKey(undefined, alias) as Token),
    optional: emitted.optional !== undefined,
    fallback: emitted.optional === 'null' ? null : undefined,
  }
}

import { type Key, keyName } from '../keys/key.ts'
import type { TypeReference } from '../keys/signature-format.ts'
import { supertypesOf } from '../keys/type-fit.ts'
import { identityOf, typeKey } from '../keys/type-key.ts'
import { signatureOf } from './signature.ts'

/** What the transform has said about the value of one provider. */
export interface ProvidedTypes {
  /** Its own type, and all that it extends and implements. */
  readonly all: readonly TypeReference[]
  readonly implemented: readonly TypeReference[]
}

export const NO_TYPES: ProvidedTypes = { all: [], implemented: [] }

/** The types of a value, from its declared type and from the signatures of its class and that class's ancestors. */
export function providedTypes(declared: TypeReference | undefined, key: Key): ProvidedTypes {
  let types = declared ? including(NO_TYPES, declared) : NO_TYPES
  let type = typeof key === 'function' ? key : identityOf(key).value
  // This finds the ancestors behind a mixin, which the transform can't follow.
  for (; typeof type === 'function' && type !== Function.prototype; type = Object.getPrototypeOf(type)) {
    const signature = signatureOf(type)
    const self = signature?.self
    if (!self || self === declared) continue
    types = including(types, self)
    if (signature.injectable) types = vouchedFor(types, self)
  }
  return types
}

/** The types of a value of which only its key is known. */
export function typesOfKey(key: Key): ProvidedTypes {
  return providedTypes(writtenTypes(key)[0], key)
}

/** The type that was written in `keyOf<…>()`, if the key is more than a class or token. */
export function writtenTypes(key: Key): TypeReference[] {
  const { value, reference, withSupertypes } = identityOf(key)
  return reference && value !== key ? [withSupertypes ?? reference] : []
}

/** What is known already stays, since it has the type arguments filled in. */
function including({ all, implemented }: ProvidedTypes, type: TypeReference): ProvidedTypes {
  const isNew = ({ id }: TypeReference): boolean => id !== undefined && !all.some((known) => known.id === id)
  return {
    all: [...all, ...[type, ...supertypesOf(type)].filter(isNew)],
    implemented: type.implements ? [...implemented, ...type.implements.filter(isNew)] : implemented,
  }
}

/** What an `@injectable` ancestor implements directly stays direct, though a mixin stands in between. */
function vouchedFor({ all, implemented }: ProvidedTypes, ancestor: TypeReference): ProvidedTypes {
  const isDirect = ({ id }: TypeReference): boolean =>
    ancestor.implements?.some((each) => each.id === id && !each.isIndirect) ?? false
  const vouch = (type: TypeReference): TypeReference =>
    type.isIndirect && isDirect(type) ? { ...type, isIndirect: undefined } : type
  return { all, implemented: implemented.map(vouch) }
}

/** Adds the type arguments that a provider gives a key: `as: Handler` on a `Handler<Paid>` means `Handler<Paid>`. */
export function withTypeArguments(key: Key, types: ProvidedTypes): Key[] {
  if (types.all.length === 0 || typeof key === 'string') return [key]
  const { value, reference, args } = identityOf(key)
  if (args !== '') return [key]
  // The name is a fair guess for a class that no annotation has named yet, as matching checks the types again.
  const matching = types.all.filter(({ id, text }) =>
    reference ? id === reference.id : text.startsWith(`${keyName(key)}<`),
  )
  return matching.length > 0 ? [...new Set(matching.map((type) => typeKey(value, type)))] : [key]
}

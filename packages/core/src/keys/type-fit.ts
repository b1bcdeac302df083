import type { Key, TypeIdentity } from './key.ts'
import type { TypeReference } from './signature-format.ts'
import { identityOf } from './type-key.ts'

type Arguments = readonly TypeReference[] | undefined

/** `related` means that they fit only because one argument is declared to extend another. */
export type Fit = 'yes' | 'related' | 'no'

/** Whether two keys are the same class, token or declaration, whatever their type arguments. */
export function sameDeclaration(one: TypeIdentity, other: TypeIdentity): boolean {
  if (one.value !== undefined && other.value !== undefined) return one.value === other.value
  // A token is only ever itself, while a class may also be named by a file that can't import it.
  const value = one.value ?? other.value
  if (value !== undefined && typeof value !== 'function') return false
  return one.reference !== undefined && one.reference.id === other.reference?.id
}

/** Whether a provider of one key can fill a parameter of the other. */
export function keysFit(one: Key, other: Key): Fit {
  if (one === other) return 'yes'
  const [first, second] = [identityOf(one), identityOf(other)]
  return sameDeclaration(first, second) ? argumentsFit(argumentsOf(first), argumentsOf(second)) : 'no'
}

/** Whether a value that is known to have these types has the wanted one only with other type arguments. */
export function contradicts(types: readonly TypeReference[], wanted: TypeIdentity): boolean {
  if (wanted.args === '') return false
  const same = types.filter(({ id }) => id === wanted.reference?.id)
  return same.length > 0 && same.every(({ args }) => argumentsFit(args, argumentsOf(wanted)) === 'no')
}

function argumentsOf({ args, reference }: TypeIdentity): Arguments {
  return args === '' ? undefined : reference?.args
}

function argumentsFit(one: Arguments = [], other: Arguments = []): Fit {
  const fits = one.map((argument, index) => argumentFits(argument, other[index]))
  return fits.includes('no') ? 'no' : fits.includes('related') ? 'related' : 'yes'
}

function argumentFits(one: TypeReference, other: TypeReference | undefined): Fit {
  if (one.id === undefined || other?.id === undefined) return 'yes'
  if (one.id === other.id) return argumentsFit(one.args, other.args)
  return isSubtype(one, other) || isSubtype(other, one) ? 'related' : 'no'
}

function isSubtype(type: TypeReference, base: TypeReference): boolean {
  return supertypesOf(type).some(({ id, args }) => id === base.id && argumentsFit(args, base.args) !== 'no')
}

export function supertypesOf(type: TypeReference): TypeReference[] {
  return [...(type.extends ?? []), ...(type.implements ?? [])]
}

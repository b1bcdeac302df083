// What the transform could not read is never taken for absent. This says of a provider what is unread about it.
import { transformMissing } from '../errors/transform-missing.ts'
import { ownProperty } from '../keys/key.ts'
import type { Signature } from '../keys/signature-format.ts'
import { type Callable, needsArguments } from './parameters.ts'
import { signatureOf } from './signature.ts'

const UNREAD: unique symbol = Symbol.for('wireup.unread')

/** Left on a class or function that was listed in a transformed file, and that got no signature. */
export interface UnreadMark {
  /** Where it was listed. */
  readonly at: string
  /** It is from a package, or built in. So it implements none of the project's types. */
  readonly isInstalled?: boolean
}

export function markUnread(target: object, mark: UnreadMark): void {
  if (!unreadMarkOf(target)?.isInstalled)
    Reflect.defineProperty(target, UNREAD, { value: mark, configurable: true })
}

export function unreadMarkOf(target: object): UnreadMark | undefined {
  return ownProperty(target, UNREAD)
}

/** Why a class may have types that are not known, if it may. The text can follow its name in brackets. */
export function unreadTypesOf(target: Callable, signature: Signature | undefined): string | undefined {
  if (signature?.self) return hasUnsignedAncestor(target) ? signature.self.unread : undefined
  const mark = unreadMarkOf(target)
  // Code in format 1 names no interface.
  if (signature || mark?.isInstalled) return undefined
  return mark
    ? `the list at ${mark.at} could not be followed to it`
    : 'no list that the transform read leads to it'
}

/** Ancestors that have a signature tell their types at run time. */
function hasUnsignedAncestor(target: Callable): boolean {
  const parent: unknown = Object.getPrototypeOf(target)
  return needsArguments(parent) && (!signatureOf(parent) || hasUnsignedAncestor(parent))
}

/** Says why a class or function has no signature, and so `consequence`. `explicitForm` is what to do without one. */
export function notRead(target: object, name: string, consequence: string, explicitForm: string): string {
  const mark = unreadMarkOf(target)
  if (!mark) return transformMissing(name, consequence, explicitForm)
  const [cause, fix] = mark.isInstalled
    ? [`${name} is from an installed package, which is not read`, 'wrap it in a function of your own']
    : [
        `The transform could not follow the code at ${mark.at} to ${name}`,
        'name it there, or mark its class @injectable',
      ]
  return `${cause}, so ${consequence}.\n  Fix: ${explicitForm}, or ${fix}.`
}

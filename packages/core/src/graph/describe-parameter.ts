import { needName } from '../keys/dependency.ts'
import { isKey, type Key, keyName } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'

/** Who asks, for a message: `Checkout (parameter orders)`. */
export function describeAsker(owner: Recipe, parameter: Parameter): string {
  if (owner.kind === 'look-up') return owner.name
  const { name, isField } = parameter
  if (name) return `${owner.name} (${isField ? 'field' : 'parameter'} ${name})`
  return `${owner.name} (dependency ${owner.parameters.indexOf(parameter) + 1})`
}

/** The type that a parameter asks for, as it was written there, without a qualifier or a collection around it. */
export function typeName({ key, annotation }: Parameter): string {
  return (
    annotation?.ref?.text ??
    (isKey(key)
      ? keyName(key)
      : (annotation?.type ?? (annotation?.unfollowed ? 'a type' : 'a value of no stated type')))
  )
}

/** All that a parameter asks for: `Repository<Order>('replica')`. */
export function wantedName(parameter: Parameter): string {
  return isKey(parameter.key) ? needName(parameter, typeName(parameter)) : typeName(parameter)
}

/** The `Mailer` of `Readonly<Mailer>` or `Pick<Mailer, 'send'>`. The transform records only the text of such a type. */
export function wrappedTypeName(type: string): string | undefined {
  return /^(?:Readonly|Pick|Omit|Partial|Required|NonNullable|Promise)<\s*([\w$.]+)/.exec(type)?.[1]
}

/** How a key is written as a value. */
export function asKey(key: Key, name: string): string {
  return identityOf(key).value === key ? name.replace(/<.*/s, '') : `keyOf<${name}>()`
}

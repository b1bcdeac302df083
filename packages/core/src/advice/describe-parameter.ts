import { needName } from '../keys/dependency.ts'
import { isKey, keyName } from '../keys/key.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'

/** Who asks, for a message: `Checkout (parameter orders)`. */
export function describeAsker(owner: Recipe, parameter: Parameter, ownerName: string = owner.name): string {
  if (owner.kind === 'look-up') return ownerName
  const { name, isField } = parameter
  // A worker with no name of its own is called "number 1".
  const who = owner.isWorker ? `The worker ${ownerName}` : ownerName
  if (name) return `${who} (${isField ? 'field' : 'parameter'} ${name})`
  return `${who} (dependency ${owner.parameters.indexOf(parameter) + 1})`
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

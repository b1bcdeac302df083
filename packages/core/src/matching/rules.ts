import { isKey } from '../keys/key.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { byName } from './by-name.ts'
import { byType } from './by-type.ts'
import { type Choice, type Miss, NOTHING } from './choice.ts'
import { followName } from './same-name.ts'

/** What the rules choose among. */
interface Candidates {
  readonly parameter: Parameter
  /** The providers that answer best to the parameter's type. */
  readonly typed: Choice
  /** The provider that has the parameter's name. */
  readonly named: Binding | undefined
}

type Rule = (candidates: Candidates) => Choice | undefined

/** The first rule that gives a choice decides. docs/providers.md repeats this list, and a test compares the two. */
export const RULES: Readonly<Record<string, Rule>> = {
  'Stated type': ({ typed }) =>
    isDecisive(typed) && typed.bindings.some(({ reason }) => reason === 'stated') ? typed : undefined,
  'Name before an inferred type': (candidates) =>
    isDecisive(candidates.typed) && nameComesFirst(candidates) ? chooseNamed(candidates) : undefined,
  'Inferred type': ({ typed }) => (isDecisive(typed) ? typed : undefined),
  Name: chooseNamed,
  Absent: ({ parameter, typed }) => {
    if (typed.bindings.length > 0) return undefined
    return parameter.optional ? NOTHING : typed.isCollection ? typed : undefined
  },
}

const IN_ORDER = Object.values(RULES)

/** Chooses the providers for a parameter, by its type and its name. Overrides and decorators come afterwards. */
export function choose(parameter: Parameter, asker: Recipe | undefined, registry: Registry): Choice | Miss {
  const choice = byRules(parameter, asker, registry)
  return 'miss' in choice ? choice : followName(choice, parameter, asker, registry)
}

function byRules(parameter: Parameter, asker: Recipe | undefined, registry: Registry): Choice | Miss {
  const { key, annotation, collection, alias, qualifier } = parameter
  // The first rule decides nearly every parameter, which is worth a short cut at start-up.
  const stated = collection || alias ? undefined : registry.stated(key, qualifier)
  if (stated && unaliased((stated[0] as Binding).recipe) !== asker) return { bindings: stated }
  if (!isKey(key) && !annotation && !parameter.fields) return { miss: 'key' }

  const named = annotation && byName(parameter, asker, registry)
  const typed = (named && longTie(parameter, registry)) ?? byType(parameter, asker, registry)
  const candidates = { parameter, typed, named }
  for (const rule of IN_ORDER) {
    const choice = rule(candidates)
    if (!choice) continue
    const clash = choice.isCollection && collection === 'map' && sharingAQualifier(choice.bindings)
    return clash ? { miss: 'ambiguous', bindings: clash } : choice
  }
  return typed.bindings.length > 0 ? unsettledTie(parameter, typed.bindings) : { miss: 'provider' }
}

/** Whether the type leads to one provider, or to a collection with members. */
function isDecisive({ bindings, isCollection }: Choice): boolean {
  return isCollection ? bindings.length > 0 : bindings.length === 1
}

function chooseNamed({ named, typed }: Candidates): Choice | undefined {
  return named && { bindings: [named], byName: true, passedOver: typed.bindings }
}

/** For an interface a name comes first. For a class it does if the other provider merely implements that class. */
function nameComesFirst({ parameter: { key, qualifier }, typed, named }: Candidates): boolean {
  if (!named) return false
  if (!isKey(key)) return true
  if (typed.isCollection) return isDeclaredType(key)
  if (qualifier !== undefined) return false
  const { recipe, reason } = typed.bindings[0] as Binding
  const built = unaliased(named.recipe)
  if (built === unaliased(recipe)) return false
  return isDeclaredType(key) || reason === 'implements' || built.target === identityOf(key).value
}

/** Three providers are a tie even if one is the asker, so a long tie needn't be searched for it. */
function longTie({ key, qualifier, collection, alias }: Parameter, registry: Registry): Choice | undefined {
  const bindings = isKey(key) && !collection && !alias ? registry.find(key, qualifier) : []
  return bindings.length > 2 ? { bindings } : undefined
}

function unsettledTie({ key, optional, annotation }: Parameter, tied: readonly Binding[]): Choice | Miss {
  // Code from before interfaces were keys has such parameters, and relies on their being absent.
  const staysAbsent = optional && annotation && isKey(key) && isDeclaredType(key)
  return staysAbsent ? { bindings: [], passedOver: tied } : { miss: 'ambiguous', bindings: tied }
}

/** Members with different keys or classes that would take one place in a map. */
function sharingAQualifier(members: readonly Binding[]): Binding[] | undefined {
  const seen = new Map<string | undefined, Binding>()
  for (const member of members) {
    const earlier = seen.get(member.qualifier)
    if (earlier && (earlier.key !== member.key || member.reason === 'implements')) return [earlier, member]
    seen.set(member.qualifier, member)
  }
  return undefined
}

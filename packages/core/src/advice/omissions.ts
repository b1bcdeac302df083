// Finds what is valid, yet gets less than was probably meant: a default, nothing, or a list with a gap.
import { listSome } from '../errors/list.ts'
import { type Key, keyName } from '../keys/key.ts'
import { contradicts } from '../keys/type-fit.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import { asKey, declaredName } from '../keys/type-names.ts'
import type { Choice } from '../matching/choice.ts'
import type { Match } from '../matching/match.ts'
import { choose } from '../matching/rules.ts'
import type { Binding } from '../providers/bindings.ts'
import { append } from '../providers/families.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { isInjectable } from '../providers/signature.ts'
import { notRead, unreadMarkOf } from '../providers/unread.ts'
import { typeName, wrappedTypeName } from './describe-parameter.ts'
import { implementedClassFix } from './look-alike.ts'
import { describeTie } from './ties.ts'

/** For a class or function with default parameters that the transform has not read. */
export function defaultsTaken({ name, target }: Recipe, registry: Registry): string | undefined {
  // Beside providers that have `deps` or were transformed, an unmarked one is plain JavaScript or from a package.
  const mark = unreadMarkOf(target as object)
  const isPlain = mark
    ? mark.isInstalled
    : !isInjectable(target as object) && summaryOf(registry).hasKnownParameters
  if (isPlain) return undefined
  const consequence = 'its parameters get their defaults, and nothing is injected'
  return notRead(target as object, name, consequence, 'List them in `deps` (`deps: []` keeps the defaults)')
}

/** For an optional parameter that several providers fit. The text follows who asks. */
export function absentByTie(parameter: Parameter, tied: readonly Binding[], registry: Registry): string {
  const [names, fix] = describeTie(parameter, tied, registry.bindings)
  return `gets nothing: it takes one ${typeName(parameter)}, but ${names} each fit.\n  Fix: ${fix}`
}

/** For a required parameter that an `instance` of `undefined` or `null` fills. The text follows who asks. */
export function instanceOfNothing({
  parameter,
  recipes,
  qualifiers,
  overrides,
}: Match<unknown>): string | undefined {
  const provider = recipes[0]
  if (provider?.kind !== 'value' || (provider.value !== undefined && provider.value !== null))
    return undefined
  if (!parameter.annotation?.nonNull || parameter.optional || qualifiers || overrides.length > 0)
    return undefined
  return `needs ${typeName(parameter)}, but the instance of ${provider.name} is ${provider.value}.\n  Fix: Give it a value, or make the parameter optional.`
}

/** For a bare class that got nothing, in `optional(…)` or a collection. The text follows who asks. */
export function implementersUnseen(key: Key, registry: Registry): string | undefined {
  const binding = identityOf(key).reference ? undefined : summaryOf(registry).implemented.get(keyName(key))
  return binding && `gets no ${keyName(key)}.\n  Fix: ${implementedClassFix(key, binding)}`
}

/** The built-in types that have no value of their name on `globalThis`. */
const BUILT_IN_TYPE =
  /^(Record|Partial|Required|Readonly\w*|Pick|Omit|NonNullable|(Async)?Iterable|NodeJS|Console|RequestInit)$/

/** For an optional parameter that has no key, and got nothing. The text follows who asks. */
export function unfollowedType({ name, annotation }: Parameter, registry: Registry): string | undefined {
  if (!annotation?.unfollowed) return undefined
  const { type = '', unfollowed } = annotation
  // Defaults such as `now: Date = new Date()` are everywhere, and are suspect only if a provider looks meant for them.
  const [, head = ''] = /^(?:typeof )?(\w+)/.exec(type) ?? []
  const isBuiltIn =
    (unfollowed.includes('global') || type.startsWith('typeof ')) &&
    (BUILT_IN_TYPE.test(head) || head in globalThis)
  const { typeNames } = summaryOf(registry)
  const wrapped = wrappedTypeName(type)
  const isWrappedProvided = wrapped !== undefined && typeNames.has(wrapped)
  if (isBuiltIn && !isWrappedProvided && !typeNames.has(type)) return undefined
  const cause = `gets nothing: its type${type && `, ${type},`} ${unfollowed}, so no provider can be found by it.`
  if (isWrappedProvided) return `${cause}\n  Fix: Ask for ${wrapped} itself.`
  return `${cause}\n  Fix: Provide it with named({ ${name}: … }), or pass it in \`args\`, as undefined if that is meant.`
}

/** For a list that lacks a provider which is declared to extend or implement its type. The text follows who asks. */
export function leftOutOfList(
  asker: Recipe,
  parameter: Parameter,
  { bindings: members }: Choice,
  registry: Registry,
): string | undefined {
  const key = parameter.key as Key
  if (parameter.collection !== 'list' || parameter.qualifier !== undefined) return undefined
  // The members of a class or token opt in with `as`, so only an empty list of those is suspect.
  if (members.length > 0 && !isDeclaredType(key)) return undefined
  const wanted = identityOf(key)
  const { byType } = summaryOf(registry)
  // What a child container provides is meant to hide its parent's classes.
  const depth = members.reduce((deepest, each) => Math.max(deepest, each.depth), 0)
  const candidates = (byType.get(wanted.reference?.id) ?? []).filter(
    (binding) => binding.depth >= depth && !contradicts(binding.types.all, wanted),
  )
  const missing = new Set(candidates.map(built))
  missing.delete(parameter.asker ?? asker)
  for (const member of members) missing.delete(built(member))
  if (missing.size > 0)
    for (const wrapped of members.flatMap((each) => takenBy(built(each), registry))) missing.delete(wrapped)
  if (missing.size === 0) return undefined
  const name = typeName(parameter)
  const names = listSome([...missing], (recipe) => recipe.name, 'and')
  const which = missing.size > 1 ? 'each' : 'it'
  return `gets a list of ${name} without ${names}, though ${which} has that type.\n  Fix: To add ${which}, give ${which} \`as: ${asKey(key, name)}\` and a \`qualifier\`.`
}

function built({ recipe }: Binding): Recipe {
  return unaliased(recipe)
}

/** The providers that a recipe is built from. A member that wraps one stands for it in the list. */
function takenBy(recipe: Recipe, registry: Registry): Recipe[] {
  return recipe.parameters
    .flatMap((parameter) => [parameter, ...(parameter.fields ?? [])])
    .map((parameter) => choose(parameter, recipe, registry))
    .flatMap((choice) => ('miss' in choice ? [] : choice.bindings.map(built)))
}

/** What the checks above need to know of all of a container's providers. */
interface Summary {
  /** By the id of their type, and of each type that it extends or implements. */
  readonly byType: Map<string | undefined, Binding[]>
  /** Their keys and return types as written, less the type arguments of the keys. */
  readonly typeNames: Set<string | undefined>
  /** By the name of each type that a class stands in for. */
  readonly implemented: Map<string | undefined, Binding>
  hasKnownParameters: boolean
}

const summaries = new WeakMap<Registry, Summary>()

function summaryOf(registry: Registry): Summary {
  let summary = summaries.get(registry)
  if (summary) return summary
  summary = { byType: new Map(), typeNames: new Set(), implemented: new Map(), hasKnownParameters: false }
  for (const binding of registry.bindings) {
    const { signature, options } = built(binding).source ?? {}
    for (const { id } of binding.types.all) append(summary.byType, id, binding)
    summary.typeNames.add(binding.name.replace(/<.*/s, '')).add(signature?.returns?.type)
    if (binding.reason === 'implements') summary.implemented.set(declaredName(binding.key), binding)
    summary.hasKnownParameters ||= Boolean(signature ?? options?.deps)
  }
  summary.byType.delete(undefined)
  summaries.set(registry, summary)
  return summary
}

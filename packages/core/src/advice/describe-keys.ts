import { type Key, keyName } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { distinctName } from '../keys/type-names.ts'
import type { Matcher } from '../matching/matcher.ts'
import { append } from '../providers/families.ts'
import type { Recipe } from '../providers/recipe.ts'

export interface KeyDescription {
  readonly key: Key
  readonly name: string
  /** The name without the file that tells it from its namesakes. */
  readonly written: string
  readonly qualifier?: string | undefined
  readonly implied: boolean
}

/** The keys that lead to each recipe that is really built. */
export function keysByRecipe(matcher: Matcher): Map<Recipe, KeyDescription[]> {
  const { registry } = matcher
  const bindings = registry.bindings.filter(({ collection }) => !collection)
  const namesakes = new Map<string, Key[]>()
  const seen = new Set<Key>()
  for (const { key, name } of bindings) {
    if (!seen.has(key)) append(namesakes, name, key)
    seen.add(key)
  }

  const keys = new Map<Recipe, KeyDescription[]>()
  for (const { key, name: written, qualifier, recipe, reason } of bindings) {
    // A class stands in for a type only where the type has no provider of its own.
    if (reason === 'implements' && registry.find(key, qualifier)[0]?.reason !== reason) continue
    const target = matcher.follow(recipe)
    const known = keys.get(target) ?? []
    keys.set(target, known)
    if (reason === 'implements' && known.some((each) => each.written === written)) continue
    const name = distinctName(key, namesakes.get(written) ?? [], written)
    known.push({ key, name, written, qualifier, implied: reason !== 'stated' })
    // `Kysely` alone also leads to the provider of `Kysely<Tables>`.
    const { value = key } = identityOf(key)
    if (!known.some((each) => each.key === value && each.qualifier === qualifier)) {
      known.push({ key: value, name: keyName(value), written: keyName(value), qualifier, implied: true })
    }
  }
  return keys
}

/** A service that is named after its key has that key's file too, if the key needs it. */
export function serviceName({ name }: Recipe, keys: readonly KeyDescription[] = []): string {
  return keys.find(({ written }) => written === name)?.name ?? name
}

export type NameOf = (recipe: Recipe) => string

/** Cached, because a graph may have a thousand problems. */
const knownKeys = new WeakMap<Matcher, Map<Recipe, KeyDescription[]>>()

/** Names services in a message as `describeGraph` does. */
export function serviceNames(matcher: Matcher): NameOf {
  const keys = knownKeys.get(matcher) ?? keysByRecipe(matcher)
  knownKeys.set(matcher, keys)
  return (recipe) => serviceName(recipe, keys.get(recipe))
}

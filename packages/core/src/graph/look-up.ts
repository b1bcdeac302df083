import type { Parameter, Recipe } from '../providers/recipe.ts'

const askerIds = new WeakMap<Recipe, number>()
let askers = 0

/**
 * A cache key for all that a look-up says beside its key or config path: its qualifier, whether it is optional,
 * and so on. `Lazy` and `injected()` look up at each call, so the common cases make no new string.
 */
export function lookUpCacheKey(need: Parameter): string {
  const { config, qualifier, collection, optional, lazy, alias, asker } = need
  const name = need.annotation ? need.name : undefined
  const isPlain =
    qualifier === undefined && config === undefined && !collection && !optional && !lazy && !asker
  if (isPlain) return name ?? ''
  if (asker && !askerIds.has(asker)) askerIds.set(asker, askers++)
  const flags = [config !== undefined, collection, optional, lazy, need.lazyAsync, need.lazyOptional]
  return JSON.stringify([qualifier, flags, name, alias?.name, asker && askerIds.get(asker)])
}

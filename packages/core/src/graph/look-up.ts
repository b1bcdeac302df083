import type { Parameter, Recipe } from '../providers/recipe.ts'

const askerIds = new WeakMap<Recipe, number>()
let askers = 0

/**
 * Tells apart the ways of asking for one key or config path, for a cache of look-ups. A plain `Lazy` asks at
 * each call, so the common ways make no new string.
 */
export function lookUpManner(need: Parameter): string {
  const { config, qualifier, collection, optional, lazy, alias, asker } = need
  const name = need.annotation ? need.name : undefined
  const isPlain =
    qualifier === undefined && config === undefined && !collection && !optional && !lazy && !asker
  if (isPlain) return name ?? ''
  if (asker && !askerIds.has(asker)) askerIds.set(asker, askers++)
  const flags = [config !== undefined, collection, optional, lazy]
  return JSON.stringify([qualifier, flags, name, alias?.name, asker && askerIds.get(asker)])
}

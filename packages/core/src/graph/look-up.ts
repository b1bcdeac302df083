import type { Ingredient } from '../providers/recipe.ts'

/**
 * Tells apart the ways of asking for one key or config path, for a cache of look-ups. A plain `Lazy` asks at
 * each call, so the common ways make no new string.
 */
export function lookUpManner(need: Ingredient): unknown {
  const { config, qualifier, collection, optional, lazy, alias } = need
  // These come from a parameter, which is the same object each time that its `Lazy` is called.
  if (need.asker) return need
  const name = need.annotation ? need.name : undefined
  if (qualifier === undefined && config === undefined && !collection && !optional && !lazy) return name ?? ''
  return JSON.stringify([qualifier, config !== undefined, collection, optional, lazy, name, alias?.name])
}

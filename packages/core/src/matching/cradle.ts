import { isCradle } from '../providers/cradle.ts'
import { isAsync, isGenerator, type Parameter, type Recipe } from '../providers/recipe.ts'
import { completeSignature } from '../providers/signature.ts'
import { type Flattened, flatten } from './fields.ts'
import type { Matcher } from './matcher.ts'

/** What a recipe needs. A cradle's fields are lazy, so the services in it can take the cradle themselves. */
export function needsOf(recipe: Recipe, matcher: Matcher): Flattened {
  if (!isCradle(recipe)) return flatten(recipe, matcher)
  const written = recipe.parameters[0]?.fields ?? []
  const isDeferred = (field: Parameter): boolean => !field.lazy && field.config === undefined
  const fields = written.map((field) => (isDeferred(field) ? { ...field, lazy: true } : field))
  const { parameters, arrange } = flatten({ ...recipe, parameters: fields }, matcher)
  const awaited = asyncSingletonsBelow(parameters, matcher).map((each): Parameter => ({ recipe: each }))
  return {
    parameters: [...parameters, ...awaited],
    arrange(values) {
      const arranged = arrange?.(values) ?? values
      const object = {}
      written.forEach((field, index) => {
        const value = arranged[index]
        // An absent field is left out, so that `{ ...defaults, ...cradle }` keeps its default.
        if (value === undefined && field.optional) return
        const get = isDeferred(field) && typeof value === 'function' ? () => value() : () => value
        Object.defineProperty(object, field.name as string, { get, enumerable: true })
      })
      return [object]
    },
  }
}

/**
 * A field is read without `await`, often in a constructor. So the cradle waits for each async singleton below its
 * fields, except one that needs a cradle itself.
 */
function asyncSingletonsBelow(fields: readonly Parameter[], matcher: Matcher): Recipe[] {
  const found: Recipe[] = []
  const needsCradle = new Map<Recipe, boolean>()
  const visitAll = (parameters: readonly Parameter[], asker?: Recipe): boolean => {
    const matches = parameters.map((parameter) => matcher.match(parameter, asker))
    return matches.flatMap((match) => ('miss' in match ? [] : match.recipes.map(visit))).includes(true)
  }
  const visit = (recipe: Recipe): boolean => {
    if (isCradle(recipe)) return true
    if (!needsCradle.has(recipe)) {
      // A cycle ends here. The graph reports it.
      needsCradle.set(recipe, false)
      const eager = flatten(recipe, matcher).parameters.filter(({ lazy }) => !lazy)
      if (visitAll(eager, recipe)) needsCradle.set(recipe, true)
      else if (recipe.lifetime === 'singleton' && hasToBeAwaited(recipe)) found.push(recipe)
    }
    return needsCradle.get(recipe) as boolean
  }
  visitAll(fields)
  return found
}

/** Whether a factory is async, or has a written return type that is no plain value, such as a promise. */
function hasToBeAwaited({ kind, target, source }: Recipe): boolean {
  if (kind !== 'function' || !target) return false
  if (isAsync(target)) return true
  const { type, isValue } = completeSignature(target, source?.signature)?.returns ?? {}
  return type !== undefined && !isValue && !isGenerator(target)
}

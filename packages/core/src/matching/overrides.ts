import { isKey, type Key } from '../keys/key.ts'
import { keysFit } from '../keys/type-fit.ts'
import { overlaps } from '../providers/config.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Match, Override } from './match.ts'

/** Whether an override is of just what this parameter asks for. */
export function overridesKey(override: Override, parameter: Parameter): boolean {
  const { qualifier, collection } = parameter
  return override.collection === collection && override.qualifier === qualifier && hasKey(override, parameter)
}

/** Whether a child's override would change an input that its parent has linked. */
export function reaches(
  override: Override,
  { parameter, recipes, choice, paths = [] }: Omit<Match, 'nodes'>,
): boolean {
  const { path, replaced } = override
  if (parameter.lazy) return false
  if (path !== undefined) return paths.some((each) => overlaps(each, path))
  if (overridesKey(override, parameter)) return true
  if (override.collection) return false
  const isMember = parameter.collection !== undefined && hasKey(override, parameter)
  const bindings = [...(choice?.bindings ?? []), ...(choice?.alsoNamed ? [choice.alsoNamed] : [])]
  return (
    isMember || recipes.includes(replaced as Recipe) || bindings.some(({ recipe }) => recipe === replaced)
  )
}

function hasKey(override: Override, { key }: Parameter): boolean {
  return override.key !== undefined && isKey(key) && keysFit(override.key as Key, key) !== 'no'
}

// A parameter that its type has filled may have the name of that same provider. What is done to the name,
// by an override, a decorator or a child container, then reaches the parameter too.
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { type Choice, type Miss, NOTHING } from './choice.ts'

export function followName(
  choice: Choice,
  parameter: Parameter,
  asker: Recipe | undefined,
  registry: Registry,
): Choice | Miss {
  const { name, annotation, optional } = parameter
  const [typed] = choice.bindings
  if (!typed || !annotation || name === undefined || choice.byName || choice.isCollection) return choice
  if (!hasHadName(unaliased(typed.recipe), name, registry)) return choice
  const named = registry.indexFor().stated(name, undefined)
  if (!named) return optional ? NOTHING : { miss: 'provider' }
  const built = unaliased(named.recipe)
  // A child's provider of the name may be built from the parent's.
  if (built === asker) return choice
  if (built === unaliased(typed.recipe)) return { ...choice, alsoNamed: named }
  return { bindings: [named], byName: true, passedOver: choice.bindings }
}

/** Whether a provider has this name here, or had it in an ancestor before a child hid or replaced the name. */
function hasHadName(provider: Recipe, name: string, registry: Registry | undefined): boolean {
  if (!registry) return false
  const named = registry.indexFor().stated(name, undefined)
  return (
    (named !== undefined && unaliased(named.recipe) === provider) ||
    hasHadName(provider, name, registry.parent)
  )
}

/** Whether a key has decorators that the provider's other keys don't lead through. */
export function isDecoratedAlone({ recipe }: Binding, registry: Registry): boolean {
  return recipe.kind === 'alias' && registry.decorators.has(recipe)
}

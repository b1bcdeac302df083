import { type Problem, refuse, WireupError } from '../errors/wireup-error.ts'
import { buildRecipe } from './build-recipe.ts'
import { checkTarget } from './check.ts'
import type { Arguments } from './options.ts'
import type { Callable } from './parameters.ts'
import { declarationOf } from './provider.ts'
import { isGenerator, type Parameter, type Recipe, unaliased } from './recipe.ts'
import type { Registry } from './registry.ts'
import { isInjectable } from './signature.ts'
import { unreadMarkOf } from './unread.ts'

/** The recipe for one `call` or `create`. A class that is listed brings the `deps` and `args` of its provider. */
export function oneOffRecipe(given: unknown, args: Arguments, registry: Registry): Recipe {
  const declaration = declarationOf(given)
  const provider = declaration?.kind === 'factory' ? declaration : undefined
  const problems: Problem[] = []
  const target = provider?.target ?? given
  if (!checkTarget(target, 'call or create', problems)) refuse(problems)
  if (provider && isGenerator(target as Callable)) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      'Nothing would close the resource that this provider yields.\n  Fix: List it, as a transient if need be, and ask a scope for it.',
    )
  }
  const found = registry.find(target as Callable, undefined).map(({ recipe }) => unaliased(recipe))
  const listed = found.length === 1 && found[0]?.source?.target === target ? found[0] : undefined
  const { options = {}, signature } = provider ?? listed?.source ?? {}
  const recipe = buildRecipe({ target: target as Callable, signature, options, callArguments: args })
  if (listed) return { ...recipe, parameters: askedBy(listed, recipe.parameters) }
  if (recipe.problems?.[0]?.code !== 'TRANSFORM_MISSING' || !isOutOfSight(recipe, registry)) return recipe
  const message = `The transform does not follow \`call\` or \`create\` to ${recipe.name}, so the types of its parameters are unknown.\n  Fix: Pass factory(${recipe.name}), mark its class @injectable, or match its file with \`autowire\`.`
  return { ...recipe, problems: recipe.problems.with(0, { code: 'TRANSFORM_MISSING', message }) }
}

/** Whether a target is a plain one, in an app where the transform ran. Only that gives a provider its position. */
function isOutOfSight({ target, at }: Recipe, { bindings }: Registry): boolean {
  const isPlain = at === undefined && !isInjectable(target as Callable) && !unreadMarkOf(target as Callable)
  return isPlain && bindings.some(({ recipe }) => recipe.at !== undefined)
}

/** A new instance of a listed class gets what the listed one gets, and so is never handed that one. */
function askedBy(asker: Recipe, parameters: readonly Parameter[]): Parameter[] {
  return parameters.map((each) => ({ ...each, asker, fields: each.fields && askedBy(asker, each.fields) }))
}

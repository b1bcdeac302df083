import { type Problem, refuse, WireupError } from '../errors/wireup-error.ts'
import { checkTarget } from './bindings.ts'
import type { Callable } from './parameters.ts'
import { declarationOf } from './provider.ts'
import { buildRecipe, isGenerator, type Recipe, unaliased } from './recipe.ts'
import type { Registry } from './registry.ts'

/** The recipe for one `call` or `create`. A class that is listed brings the `deps` and `args` of its provider. */
export function oneOffRecipe(
  given: unknown,
  args: Readonly<Record<string, unknown>>,
  registry: Registry,
): Recipe {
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
  const listed = registry.candidates(target as Callable, undefined).map((recipe) => unaliased(recipe).source)
  const { options, signature } =
    provider ?? (listed.length === 1 && listed[0]?.target === target ? listed[0] : undefined) ?? {}
  return buildRecipe({
    target: target as Callable,
    signature,
    options: { ...options, args: { ...options?.args, ...args } },
  })
}

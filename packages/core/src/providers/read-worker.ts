import type { Problem } from '../errors/wireup-error.ts'
import { ANONYMOUS } from '../keys/key.ts'
import { buildRecipe } from './build-recipe.ts'
import { checkTarget } from './check.ts'
import type { Declaration } from './provider.ts'
import { isAsync, isGenerator, type Recipe } from './recipe.ts'

const OPTIONS = ['deps', 'args', 'when']

export const NOT_A_GENERATOR =
  'is no generator.\n  Fix: Write an `async function*` that starts the work, yields once, and then stops it.'

/** A worker's recipe is an entry: it only asks for its parameters. `number` names one that has no name. */
export function readWorker(
  { target, options = {}, signature }: Declaration & { kind: 'worker' },
  number: number,
  problems: Problem[],
): Recipe | undefined {
  if (!checkTarget(target, 'worker', problems)) return undefined
  const { deps, args } = options
  const isNamed = Boolean(signature?.name ?? (target.name !== ANONYMOUS && target.name))
  const fallbackName = isNamed ? undefined : `number ${number}`
  const recipe = buildRecipe({ target, signature, fallbackName, options: { deps, args } })
  const { name, at } = recipe
  const complain = (text: string): void => {
    problems.push({ code: 'INVALID_PROVIDER', message: `The worker ${name} ${text}`, at })
  }
  for (const option in options)
    if (!OPTIONS.includes(option))
      complain(`has the option ${option}. A worker takes: ${OPTIONS.join(', ')}.`)
  // A plain function may return a generator, which shows only once it has run.
  if (recipe.kind === 'class' || (isAsync(recipe.target) && !isGenerator(recipe.target)))
    complain(NOT_A_GENERATOR)
  return { ...recipe, kind: 'entry', lifetime: 'transient', isWorker: true }
}

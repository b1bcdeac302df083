import type { Problem } from '../errors/wireup-error.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import { describeAsker, typeName } from './describe-parameter.ts'

/** For a `Lazy<T>` whose call would have to wait for `awaited`. It works only where the scope has built that already. */
export function lazyMustAwait(asker: Recipe, parameter: Parameter, awaited: Recipe): Problem {
  const type = typeName(parameter)
  return {
    code: 'ASYNC_DEPENDENCY',
    message: `${describeAsker(asker, parameter)} is a Lazy<${type}>, but ${awaited.name} has to be awaited, so calling it throws unless the scope has that already.\n  Fix: Take Lazy<Promise<${type}>>, or lazy(key, { async: true }), and await the call.`,
    at: parameter.at ?? asker.at,
  }
}

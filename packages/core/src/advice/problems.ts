import { didYouMean } from '../errors/near-miss.ts'
import type { ErrorCode, Problem } from '../errors/wireup-error.ts'
import { isKey, keyName } from '../keys/key.ts'
import type { Miss } from '../matching/choice.ts'
import type { Matcher } from '../matching/matcher.ts'
import { invalidKey } from '../providers/check.ts'
import { pathsOf } from '../providers/config.ts'
import type { Parameter, Recipe } from '../providers/recipe.ts'
import type { Registry, StrayDecorator } from '../providers/registry.ts'
import { type NameOf, serviceNames } from './describe-keys.ts'
import { describeAsker, wantedName } from './describe-parameter.ts'
import { missingKeyFix, missingNameFix } from './fixes.ts'
import { lookAlikeFix } from './look-alike.ts'
import { switchedOffFix } from './switched-off.ts'
import { describeTie } from './ties.ts'
import { unreadHint } from './unread.ts'

const SHOWN = 6

export const plainName: NameOf = ({ name }) => name

export function drawPath(recipes: readonly Recipe[], last?: string, nameOf: NameOf = plainName): string {
  const names = (some: readonly Recipe[]): string[] => some.map(nameOf)
  const steps =
    recipes.length > 2 * SHOWN
      ? [...names(recipes.slice(0, SHOWN)), '…', ...names(recipes.slice(-SHOWN))]
      : names(recipes)
  return (last ? [...steps, last] : steps).join(' → ')
}

export function problem(code: ErrorCode, cause: string, path: string, fix: string, at?: string): Problem {
  return { code, message: `${cause}\n  Path: ${path}\n  Fix: ${fix}`, at }
}

/** Explains a miss by the last recipe of `path`. Looking for a near miss takes time, so it can be left out. */
export function missProblem(
  miss: Miss,
  parameter: Parameter,
  path: readonly Recipe[],
  matcher: Matcher,
  suggest: boolean,
): Problem {
  const owner = path.at(-1) as Recipe
  const { key, annotation, at = owner.at } = parameter
  const nameOf = serviceNames(matcher)
  const where = describeAsker(owner, parameter, nameOf(owner))
  const explain = (code: ErrorCode, wanted: string, but: string, fix: string): Problem =>
    problem(code, `${where} needs ${wanted}, ${but}.`, drawPath(path, wanted, nameOf), fix, at)

  if (miss.miss === 'key') return invalidKey(key, `The key of ${where}`, at)
  if (miss.miss === 'config') {
    const hint = suggest ? didYouMean(miss.path, pathsOf(matcher.config)) : ''
    const fix =
      hint.trim() ||
      'Set it in `config` (and in `configSchema`, if there is one), or make the parameter optional.'
    return explain('MISSING_CONFIG', `config '${miss.path}'`, 'which is not set', fix)
  }
  const { registry } = matcher
  const wanted = wantedName(parameter)
  if (miss.miss === 'ambiguous') {
    const [names, fix] = describeTie(parameter, miss.bindings, suggest ? registry.bindings : [])
    return explain('AMBIGUOUS_DEPENDENCY', wanted, `but ${names} each fit`, fix)
  }
  if (isKey(key)) {
    const fix =
      switchedOffFix(parameter, registry) ??
      missingKeyFix(parameter, owner, registry, suggest) + unreadHint(owner, parameter, registry)
    return explain('MISSING_DEPENDENCY', wanted, 'which has no provider', fix)
  }
  const but = `which ${annotation?.unfollowed ?? 'is no key'}, and no provider has the name of the parameter`
  return explain(
    'MISSING_DEPENDENCY',
    wanted,
    but,
    switchedOffFix(parameter, registry) ?? missingNameFix(parameter, registry, suggest),
  )
}

export function cycleProblem(cycle: readonly Recipe[], matcher: Matcher): Problem {
  const nameOf = serviceNames(matcher)
  const start = cycle[0] as Recipe
  const name = nameOf(start)
  const fix = 'Move what they share into a new service, or make one of the parameters Lazy.'
  return problem('CYCLE', `${name} depends on itself.`, drawPath(cycle, name, nameOf), fix, start.at)
}

/** Explains a `decorate` that has no provider to wrap, or several. */
export function strayDecoratorProblem({ key, name, found, at }: StrayDecorator, registry: Registry): Problem {
  const isUnknown = registry.indexFor().related(key).length === 0
  const fix =
    found > 0
      ? 'Pick one by its class, its type arguments or qualified(…).'
      : switchedOffFix({ key }, registry) ||
        (isUnknown && lookAlikeFix(key, keyName(key), registry.bindings)) ||
        'List one.'
  const message = `decorate(${name}, …) needs exactly one provider to wrap, and has ${found}.\n  Fix: ${fix}`
  return { code: found > 0 ? 'AMBIGUOUS_DEPENDENCY' : 'MISSING_DEPENDENCY', message, at }
}

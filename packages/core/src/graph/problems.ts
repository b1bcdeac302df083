import { didYouMean } from '../errors/near-miss.ts'
import type { ErrorCode, Problem } from '../errors/wireup-error.ts'
import { isKey } from '../keys/key.ts'
import { invalidKey } from '../providers/check.ts'
import { pathsOf } from '../providers/config.ts'
import { isEntryOrLookUp, type Parameter, type Recipe } from '../providers/recipe.ts'
import { type NameOf, serviceNames } from './describe-keys.ts'
import { describeAsker, wantedName } from './describe-parameter.ts'
import { missingKeyFix, missingNameFix } from './fixes.ts'
import type { Matcher, Miss } from './matcher.ts'
import type { Node } from './node.ts'
import { describeTie } from './ties.ts'

/** Resolvers recurse, and a chain of this length leaves most of the stack to spare. */
const MAX_DEPTH = 1200

const SHOWN = 6

const plainName: NameOf = ({ name }) => name

export function drawPath(recipes: readonly Recipe[], last?: string, nameOf: NameOf = plainName): string {
  const names = (some: readonly Recipe[]): string[] => some.map(nameOf)
  const steps =
    recipes.length > 2 * SHOWN
      ? [...names(recipes.slice(0, SHOWN)), '…', ...names(recipes.slice(-SHOWN))]
      : names(recipes)
  return (last ? [...steps, last] : steps).join(' → ')
}

function problem(code: ErrorCode, cause: string, path: string, fix: string, at?: string): Problem {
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
    const fix = missingKeyFix(parameter, owner, registry, suggest)
    return explain('MISSING_DEPENDENCY', wanted, 'which has no provider', fix)
  }
  const but = `which ${annotation?.unfollowed ?? 'is no key'}, and no provider has the name of the parameter`
  return explain('MISSING_DEPENDENCY', wanted, but, missingNameFix(parameter, registry, suggest))
}

export function cycleProblem(cycle: readonly Recipe[], matcher: Matcher): Problem {
  const nameOf = serviceNames(matcher)
  const start = cycle[0] as Recipe
  const name = nameOf(start)
  const fix = 'Move what they share into a new service, or make one of the parameters Lazy.'
  return problem('CYCLE', `${name} depends on itself.`, drawPath(cycle, name, nameOf), fix, start.at)
}

/** The chain from a node to the scoped service that it needs. */
export function scopedChain(node: Node, nameOf: NameOf = plainName): { path: string; scoped: string } {
  const chain = [node.recipe]
  for (let step = node; step.scopedBy && step.scopedBy !== step; step = step.scopedBy) {
    chain.push(step.scopedBy.recipe)
  }
  return { path: drawPath(chain, undefined, nameOf), scoped: nameOf(chain.at(-1) as Recipe) }
}

/** Adds what is wrong with a node, given its inputs, to `found`. */
export function addNodeProblems(node: Node, matcher: Matcher, found: Problem[]): void {
  const { name, at, problems } = node.recipe
  if (problems?.length) found.push(...problems)
  if (node.lifetime === 'singleton' && node.scopedBy && node.scopedBy !== node)
    found.push(lifetimeProblem(node, serviceNames(matcher)))
  if (node.depth === MAX_DEPTH + 1 && !isEntryOrLookUp(node.recipe)) {
    const message = `${name} heads a chain of more than ${MAX_DEPTH} dependencies.\n  Fix: Shorten it, or break it with Lazy.`
    found.push({ code: 'TOO_DEEP', message, at })
  }
}

function lifetimeProblem(node: Node, nameOf: NameOf): Problem {
  const name = nameOf(node.recipe)
  const { path, scoped } = scopedChain(node, nameOf)
  const { parameter } = node.inputs.find(({ nodes }) => nodes.includes(node.scopedBy as Node)) ?? {}
  const through = parameter?.name ? ` (${parameter.isField ? 'field' : 'parameter'} ${parameter.name})` : ''
  const cause = `${name}${through} is a singleton, so it would keep the scoped ${scoped} after its scope has closed.`
  const fix = `Give ${name} lifetime: 'scoped'. Or, if ${scoped} need not be awaited, make the parameter Lazy and call it in a method.`
  return problem('LIFETIME_MISMATCH', cause, path, fix, parameter?.at ?? node.recipe.at)
}

import { type NameOf, serviceNames } from '../advice/describe-keys.ts'
import { drawPath, plainName, problem } from '../advice/problems.ts'
import type { Problem } from '../errors/wireup-error.ts'
import type { Matcher } from '../matching/matcher.ts'
import { isEntryOrLookUp, type Recipe } from '../providers/recipe.ts'
import type { Node } from './node.ts'

/** Resolvers recurse, and a chain of this length leaves most of the stack to spare. */
const MAX_DEPTH = 1200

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
  if ((node.lifetime === 'singleton' || node.recipe.isWorker) && node.scopedBy && node.scopedBy !== node)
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
  const { isWorker } = node.recipe
  const cause = `${name}${through} is a ${isWorker ? 'worker' : 'singleton'}, so it would keep the scoped ${scoped} after its scope has closed.`
  const fix = isWorker
    ? `Take the Container, and run each job through container.inject(job), whose parameters may be scoped.`
    : `Give ${name} lifetime: 'scoped'. Or make the parameter Lazy<${scoped}>, or Lazy<Promise<${scoped}>> if it has to be awaited, and call it in a method.`
  return problem('LIFETIME_MISMATCH', cause, path, fix, parameter?.at ?? node.recipe.at)
}

import { missProblem } from '../advice/problems.ts'
import { didYouMean } from '../errors/near-miss.ts'
import { refuse, WireupError } from '../errors/wireup-error.ts'
import type { Graph } from '../graph/graph.ts'
import { needOf } from '../keys/dependency.ts'
import type { Override } from '../matching/match.ts'
import { find, pathsIn, pathsOf } from '../providers/config.ts'
import type { Recipe } from '../providers/recipe.ts'

/** Checks the arguments of `container.override`, and gives the override that they ask for. */
export function readOverride(graph: Graph, dependency: unknown, value: unknown): Override {
  const need = needOf(dependency)
  const path = need.config
  if (need.lazy || (path !== undefined && pathsIn(path)[0] !== path)) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      "override takes one key, qualified(key, 'name'), all(key), byQualifier(key) or config('a.path').",
    )
  }
  const { matcher } = graph
  const match = matcher.match({ ...need, optional: false })
  // A config path that is not set may be one that an optional parameter reads, unless it looks like a slip.
  if ('miss' in match && (match.miss !== 'config' || isSlip(match.path, graph))) {
    const asker: Recipe = { kind: 'look-up', name: 'override(…)', parameters: [need] }
    refuse([missProblem(match, need, [asker], matcher, true)])
  }
  return matcher.overrideOf(need, value)
}

function isSlip(path: string, { matcher, nodes }: Graph): boolean {
  const isRead = [...nodes.values()].some(({ inputs }) =>
    inputs.some(({ parameter }) => parameter.config?.includes(path)),
  )
  const start = path.lastIndexOf('.') + 1
  const siblings = pathsOf(start ? find(matcher.config, path.slice(0, start - 1))?.value : matcher.config)
  return !isRead && didYouMean(path.slice(start), siblings) !== ''
}

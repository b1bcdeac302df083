import { type MatchDescription, matchesOf } from '../graph/describe-matches.ts'
import { bottomUp, inputsOf } from '../graph/walk.ts'
import { internals } from './container.ts'
import type { Container } from './types.ts'
import { functionRecipe } from './wiring.ts'

/** For `wireup check`: what fills each parameter of a container's providers, and of the routes checked against it. */
export function describeMatches(container: Container): MatchDescription[] {
  const { wiring, checked } = internals(container, 'describeMatches')
  const { graph } = wiring
  const entries = Array.from(checked?.values() ?? [], ({ injected, name }) => functionRecipe(injected, name))
  const roots = graph.link([...graph.matcher.listed(), ...graph.matcher.registry.workers, ...entries])
  return matchesOf(bottomUp([...graph.nodes.values(), ...roots], inputsOf), graph.matcher)
}

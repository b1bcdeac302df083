// For a bridge that checks a container against what another framework knows of its classes.

import { type Problem, refuse } from '../errors/wireup-error.ts'
import type { Class } from '../keys/key.ts'
import { type ClassParameter, parametersOf } from '../providers/listing.ts'
import { internals } from './container.ts'
import type { Container } from './types.ts'

/** Reports what an adapter has found: it throws for `problems`, and warns of `doubts`, which `strict` refuses too. */
export function reportWiring(
  container: Container,
  problems: readonly Problem[],
  doubts: readonly Problem[],
): void {
  const { warnings } = internals(container, 'reportWiring').wiring.graph.matcher.registry
  const refused = [...problems]
  for (const doubt of doubts) warnings.raise(doubt, refused)
  refuse(refused)
}

/** The parameters of each class that a container builds. */
export function classParameters(container: Container): Map<Class, ClassParameter[]> {
  const { nodes } = internals(container, 'classParameters').wiring.graph
  const classes = [...nodes.keys()].filter(({ kind }) => kind === 'class')
  return new Map(classes.map((recipe) => [recipe.target as Class, parametersOf(recipe)]))
}

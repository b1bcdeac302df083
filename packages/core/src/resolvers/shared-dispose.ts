import { warn } from '../errors/warn.ts'
import type { Node } from '../graph/node.ts'
import { planOf } from './plan.ts'

const warned = new WeakSet<object>()

/**
 * Warns of a factory's disposable value that has the class of a singleton which the factory was given, and which
 * outlives it. The two often share their connections, as a `Kysely` and the result of its `withSchema` do.
 */
export function warnIfSharedWithSingleton(value: object, node: Node): void {
  const { recipe, inputs } = node
  const prototype: object | null = Object.getPrototypeOf(value)
  if (!prototype || prototype === Object.prototype || prototype === Function.prototype || warned.has(recipe))
    return
  const { host } = planOf(node)
  for (const { nodes } of inputs) {
    for (const given of nodes) {
      // Two singletons of one container close together.
      if (
        !Object.prototype.isPrototypeOf.call(prototype, given.value as object) ||
        planOf(given).host === host
      )
        continue
      warned.add(recipe)
      const source = recipe.at ? `\n  Source: ${recipe.at}` : ''
      warn(
        'SHARED_DISPOSE',
        `${recipe.name} is disposed of with its ${host ? 'child container or isolated test' : 'scope'}, but it is of the same class as ${given.recipe.name}, a singleton that its factory was given. If the two share a connection, that closes for everyone.\n  Fix: Give its provider close: 'never'. If it does own what it closes, yield it from a generator, and close it there.${source}`,
      )
    }
  }
}

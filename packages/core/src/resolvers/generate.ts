import type { Node } from '../graph/node.ts'
import type { Resolver } from './contract.ts'
import { keepDisposable } from './resource.ts'
import { EMPTY, grow, read, write } from './slots.ts'

let allowed = true
let count = 0

/**
 * Writes a resolver for a class that never has to wait. The shared resolvers see every class in the app, so
 * the JIT can specialise neither their `new` nor their look for a dispose method; this one sees one class.
 * The text holds only numbers of our own. Gives `undefined` where code generation is forbidden, as on Workers.
 */
export function generate(node: Node, inputs: readonly Resolver[]): Resolver | undefined {
  if (!allowed) return undefined
  const { slot } = node
  const names = inputs.map((_, index) => `input${index}`)
  const build = `value = new Target(${names.map((name) => `${name}(scope, true)`)})
    if (value[Symbol.asyncDispose] || value[Symbol.dispose]) keep(value, node, scope)`
  // `read` and `write`, with the case that has no collision written out.
  const cached = `let table = scope.slots, index = ${slot} & (table.length - 2)
    if (table[index] === ${slot}) return table[index + 1]
    if (table[index] !== 0 && (value = read(scope, ${slot})) !== EMPTY) return value
    ${build}
    if (scope.room === 0) grow(scope)
    table = scope.slots, index = ${slot} & (table.length - 2)
    if (table[index] !== 0) write(scope, ${slot}, value)
    else scope.room--, table[index] = ${slot}, table[index + 1] = value`
  // Equal texts would share what the JIT learns, so each function has a name of its own.
  const text = `return function resolve${count++}(scope) { let value; ${slot ? cached : build}; return value }`
  try {
    const create = new Function('Target', 'node', 'keep', 'read', 'write', 'grow', 'EMPTY', ...names, text)
    return create(node.recipe.target, node, keepDisposable, read, write, grow, EMPTY, ...inputs)
  } catch {
    allowed = false
    return undefined
  }
}

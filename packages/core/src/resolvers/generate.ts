import type { Input, Node } from '../graph/node.ts'
import type { Resolver } from './contract.ts'
import { keepDisposable } from './resource.ts'
import { EMPTY, grow, read, write } from './slots.ts'

/** The JIT gives up on very large functions. Past this many classes, the rest get functions of their own. */
const MOST_CLASSES = 24

let allowed = true
let count = 0

/** Whether a node is a class with nothing special about it. What lies below it must not have to wait. */
export function isPlainClass({ recipe, lifetime, mayWait }: Node): boolean {
  return recipe.kind === 'class' && lifetime !== 'singleton' && !mayWait && !recipe.parts && !recipe.inner
}

/**
 * Writes one function that builds a plain class and the plain classes below it. The shared resolvers see every
 * class in the app, so the JIT can specialise neither their `new` nor their look for a dispose method. The text
 * holds only names and numbers of our own. Gives `undefined` where code generation is forbidden, as on Workers.
 */
export function generate(
  root: Node,
  resolverOf: (input: Input, owner: Node) => Resolver,
): Resolver | undefined {
  if (!allowed) return undefined
  const constants: unknown[] = []
  const constant = (value: unknown): string => `k${constants.push(value) - 1}`
  const scoped = new Map<Node, string>()
  const locals: string[] = []
  let classes = 0
  let code = ''

  /** Each of these two adds the statements for a value, and gives the name that then holds it. */
  const emitInput = (input: Input, owner: Node): string => {
    const node = input.qualifiers ? undefined : input.nodes[0]
    if (node?.built) return constant(node.value)
    const known = node && scoped.get(node)
    // Its statements were skipped if the scope already had the service that they stand under.
    if (known) code += `if (${known} === EMPTY) ${known} = ${constant(node.resolve)}(scope, true)\n`
    if (known) return known
    if (node && isPlainClass(node) && !node.closesEarly && classes < MOST_CLASSES) return emitClass(node)
    const name = local()
    code += `${name} = ${constant(resolverOf(input, owner))}(scope, true)\n`
    return name
  }

  const emitClass = (node: Node): string => {
    const { slot } = node
    const name = local()
    // This is `read` and `write`, with the case that has no collision written out.
    const locate = `table = scope.slots, index = ${slot} & (table.length - 2)\n`
    classes++
    if (slot) {
      scoped.set(node, name)
      code += `${locate}if (table[index] === ${slot}) ${name} = table[index + 1]
        else if (table[index] === 0 || (${name} = read(scope, ${slot})) === EMPTY) {\n`
    }
    const args = node.inputs.map((input) => emitInput(input, node))
    code += `${name} = new ${constant(node.recipe.target)}(${args})
      if (${name}[Symbol.asyncDispose] || ${name}[Symbol.dispose]) keep(${name}, ${constant(node)}, scope)\n`
    if (slot) {
      code += `if (scope.room === 0) grow(scope)
        ${locate}if (table[index] !== 0) write(scope, ${slot}, ${name})
        else scope.room--, table[index] = ${slot}, table[index + 1] = ${name}\n}\n`
    }
    return name
  }

  const local = (): string => `v${locals.push(`v${locals.length} = EMPTY`) - 1}`

  const result = emitClass(root)
  // Equal texts would share what the JIT learns, so each function has a name of its own.
  const text = `return function resolve${count++}(scope) { let table, index, ${locals}\n${code}return ${result} }`
  const names = ['keep', 'read', 'write', 'grow', 'EMPTY', ...constants.map((_, index) => `k${index}`)]
  try {
    return new Function(...names, text)(keepDisposable, read, write, grow, EMPTY, ...constants)
  } catch (error) {
    // A mistake in the text is ours, and must not pass for a runtime's refusal.
    if (error instanceof SyntaxError) throw error
    allowed = false
    return undefined
  }
}

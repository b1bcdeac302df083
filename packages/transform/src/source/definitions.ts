import type { Node } from 'oxc-parser'
import { lookUp, type Meaning } from './bindings.ts'
import { type Imported, loadedBy, splitName } from './names.ts'
import { parentOf, unwrap } from './nodes.ts'

/** The export of another module that a name or a member of one stands for. */
export function importedAs(node: Node, meaning: Meaning): Imported | undefined {
  if (node.type === 'Identifier') return lookUp(node.name, meaning, node)?.from
  const { root, path } = splitName(node)
  const from = root.type === 'Identifier' ? lookUp(root.name, meaning, root)?.from : loadedBy(root)
  return from && { specifier: from.specifier, path: [...from.path, ...path] }
}

/** Follows constants to the expression or declaration that they hold. */
export function definitionOf(expression: Node): Node {
  const seen = new Set<Node>()
  let node = unwrap(expression)
  while (node.type === 'Identifier' && !seen.has(node)) {
    seen.add(node)
    const binding = lookUp(node.name, 'value', node)
    if (!binding || binding.erasable) break
    if (binding.node.type !== 'VariableDeclarator') return binding.node
    const { id, init } = binding.node
    const declaration = parentOf(binding.node)
    const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const'
    if (!isConstant || !init || id.type !== 'Identifier') break
    node = unwrap(init)
  }
  return node
}

import type { Node } from 'oxc-parser'
import { stringOf, unwrap } from './nodes.ts'

/** An export of another module, such as `['default', 'Pool']` of `pg`. An empty path is the module itself. */
export interface Imported {
  specifier: string
  path: string[]
}

/** Splits `a.b.c`, as a type or as an expression, into its root and the names after it. */
export function splitName(node: Node): { root: Node; path: string[] } {
  const path: string[] = []
  let root = node
  while (true) {
    if (root.type === 'TSQualifiedName') {
      path.unshift(root.right.name)
      root = root.left
    } else if (root.type === 'MemberExpression' && !root.computed) {
      path.unshift(root.property.name)
      root = root.object
    } else return { root, path }
  }
}

/** The module in `require('x')` or `await import('x')`. */
export function loadedBy(expression: Node): Imported | undefined {
  const node = unwrap(expression)
  let source: Node | undefined
  if (node.type === 'AwaitExpression' && node.argument.type === 'ImportExpression')
    source = node.argument.source
  if (node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require') {
    source = node.arguments[0]
  }
  const specifier = source && stringOf(source)
  return specifier === undefined ? undefined : { specifier, path: [] }
}

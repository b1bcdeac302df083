import type { Node } from 'oxc-parser'
import type { Module } from '../signature/module.ts'
import type { Output } from '../signature/output.ts'
import type { KeySource } from '../signature/write-signature.ts'
import { definitionOf } from '../source/definitions.ts'
import { isCallable, isClass, keyName, type Target } from '../source/nodes.ts'

/** What the rewrites of one file share. Calls are read first, as they decide what becomes of their targets. */
export interface Plan {
  module: Module
  output: Output
  /** Functions whose arguments all come from core, so that they need no wrapper. */
  supplied: Set<Target>
  /** Functions and classes that are to carry their own signature. */
  described: Set<Target>
}

/** The function or class that an argument is, if it is written in this file. */
export function targetOf(argument: Node | undefined): Target | undefined {
  const node = argument && definitionOf(argument)
  return node && (isCallable(node) || isClass(node)) ? node : undefined
}

/** Whether a provider's options have a field, or `undefined` where that can't be told from here. */
export function hasOption(options: Node | undefined, field: string): boolean | undefined {
  if (!options) return false
  const node = definitionOf(options)
  if (node.type !== 'ObjectExpression')
    return node.type === 'Identifier' && node.name === 'undefined' ? false : undefined
  const fields = node.properties.map(
    (entry) => entry.type === 'Property' && keyName(entry.key, entry.computed),
  )
  return fields.includes(field) ? true : fields.every(Boolean) ? false : undefined
}

export function keySource(options: Node | undefined): KeySource {
  const hasDeps = hasOption(options, 'deps')
  return hasDeps === undefined ? 'either' : hasDeps ? 'deps' : 'types'
}

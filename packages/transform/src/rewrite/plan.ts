import type { Node } from 'oxc-parser'
import type { Module } from '../signature/module.ts'
import type { Output } from '../signature/output.ts'
import { definitionOf } from '../source/definitions.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { isCallable, isClass, type Target } from '../source/nodes.ts'

/** What the rewrites of one file share. Calls are read first, as they decide what becomes of their targets. */
export interface Plan {
  module: Module
  output: Output
  /** Functions whose arguments all come from core, so that they need no wrapper. */
  supplied: Set<Target>
  /** Functions and classes that are to carry their own signature. */
  described: Set<Target>
  /** Classes that a list leads to only through a condition, a table or a call. They describe themselves too. */
  indirect: Set<Target>
  warnings: Diagnostic[]
}

/** The function or class that an argument is, if it is written in this file. */
export function targetOf(argument: Node | undefined): Target | undefined {
  const node = argument && definitionOf(argument)
  return node && (isCallable(node) || isClass(node)) ? node : undefined
}

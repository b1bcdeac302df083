import type { Node } from 'oxc-parser'
import type { Module } from '../signature/module.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { closest, isCallable, parentOf, statementsOf, type Target } from '../source/nodes.ts'

/** A failure is thrown into a generator at its `yield`, which skips what follows unless there is a `try`. */
export function findUnguardedCleanup(module: Module, isProvider: (target: Target) => boolean): Diagnostic[] {
  return module.parsed.yields.flatMap((node) => {
    const generator = closest(node, isCallable)
    if (!generator || !isProvider(generator) || !hasUnguardedSequel(node)) return []
    const cause = 'The cleanup after this `yield` is skipped when a request fails.'
    return module.file.diagnose('UNGUARDED_CLEANUP', node, cause, 'write `try { yield … } finally { … }`.')
  })
}

function hasUnguardedSequel(yielded: Node): boolean {
  let hasSequel = false
  let node = yielded
  for (let parent = parentOf(node); parent && !isCallable(parent); parent = parentOf(node)) {
    if (parent.type === 'ReturnStatement') return false
    if (parent.type === 'TryStatement' && parent.block === node) return false
    const statements = statementsOf(parent) ?? []
    const next = statements.slice(statements.indexOf(node) + 1).find(doesSomething)
    // An early `return` ends the generator before any later statement.
    if (!hasSequel && next?.type === 'ReturnStatement' && !next.argument) return false
    hasSequel ||= next !== undefined
    node = parent
  }
  return hasSequel
}

function doesSomething(statement: Node): boolean {
  return statement.type !== 'EmptyStatement' && statement.type !== 'FunctionDeclaration'
}

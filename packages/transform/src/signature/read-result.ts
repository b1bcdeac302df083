import type { Node } from 'oxc-parser'
import {
  type Context,
  isPlainResult,
  isProjectGlobal,
  iteratorIn,
  resolveBuilt,
  resolveResult,
  type Written,
} from '../follow/resolve-type.ts'
import { isCallable } from '../source/nodes.ts'
import type { Module } from './module.ts'
import { builtBy, type Dependency, readResolved } from './read-type.ts'

/** What a factory provides: the key in its return type, or else `ReturnType<typeof factory>`. */
export function readResult(
  module: Module,
  target: Node,
  context: Context,
): (Dependency & { type?: Written }) | undefined {
  const built = resolveBuilt(module.reader, target, context)
  if (!built) return undefined
  const annotation = 'returnType' in target ? target.returnType?.typeAnnotation : undefined
  const isGenerator = isCallable(target) && target.generator
  const [type, resolved] = annotation
    ? resolveResult(module.reader, { type: annotation, context }, isGenerator)
    : []
  const stated = type && resolved ? readResolved(module, type, resolved) : {}
  if (stated.named && !stated.lazy) {
    const hasTwoNames = stated.collection || built.declaration || isProjectGlobal(stated.named.resolved)
    return { ...stated, type, alias: stated.alias ?? (hasTwoNames ? builtBy(built) : undefined) }
  }
  return built.builder || built.declaration
    ? { type, named: { resolved: built } }
    : { type, unfollowed: stated.unfollowed }
}

/** The field that says whether what a function returns is the service itself, or yields it. The result can't tell. */
export function writeResultKind(module: Module, target: Node, context: Context): string | undefined {
  const type = 'returnType' in target ? target.returnType?.typeAnnotation : undefined
  if (!type || (isCallable(target) && target.generator)) return undefined
  const yields = iteratorIn(module.reader, { type, context })
  if (yields) return `yields: "${yields}"`
  const isAsync = isCallable(target) && target.async
  return !isAsync && isPlainResult(module.reader, { type, context }) ? 'isValue: true' : undefined
}

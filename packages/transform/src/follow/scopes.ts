import { isBuiltin } from 'node:module'
import type { Node } from 'oxc-parser'
import { declarationIn, typeParameterOf } from '../source/bindings.ts'
import { isCallable, parentOf, statementsOf, stringOf } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import { exportsOf, namesOf, type Origin, originsOf } from './block-names.ts'
import { findModule } from './find-module.ts'
import type { Reader } from './reader.ts'

/** What a name that is written at `place` stands for in the scope that `node` opens, if it opens one. */
export function originsIn(reader: Reader, node: Node, name: string, place: Node): Origin[] | undefined {
  switch (node.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
    case 'SwitchCase':
      return originsOf(node, name)
    case 'TSModuleBlock':
      return originsOf(node, name) ?? inOtherParts(reader, node, name)
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'CatchClause':
      return variableOf(node, name)
  }
  const generic = typeParameterOf(node, name)
  if (generic) return [{ declaration: generic }]
  if (node.type === 'ClassExpression' && node.id?.name === name) return [{ declaration: node }]
  // A signature is written outside its function, so only the body sees the parameters.
  return isCallable(node) && node.body && place.start >= node.body.start ? variableOf(node, name) : undefined
}

function variableOf(owner: Node, name: string): Origin[] | undefined {
  const declaration = declarationIn(owner, name, 'value')
  return declaration && [{ declaration }]
}

/** A namespace or a `declare module` that is written in several parts sees what the other parts export. */
function inOtherParts(reader: Reader, block: Node, name: string): Origin[] | undefined {
  const owner = parentOf(block)
  if (owner?.type !== 'TSModuleDeclaration') return undefined
  const specifier = stringOf(owner.id)
  if (specifier !== undefined && isBuiltin(specifier)) return undefined
  const parts =
    specifier === undefined
      ? namespaceParts(owner, owner.id)
      : findModule(reader, specifier, fileOf(block).path)
  return parts?.map((part) => exportsOf(part).exported.get(name)).find(Boolean)
}

function namespaceParts(namespace: Node, id: Node): Node[] {
  const holder = parentOf(namespace)
  const outer = holder && (statementsOf(holder) ? holder : parentOf(holder))
  const origins = (outer && originsOf(outer, namesOf(id).join('.'))) || []
  return origins.flatMap((origin) =>
    'declaration' in origin && origin.declaration.type === 'TSModuleDeclaration'
      ? (origin.declaration.body ?? [])
      : [],
  )
}

// An app's files ask for the same few types again and again. A type that is made of nothing but imports and
// globals means the same in each of them, so it is followed and described once.
import type { Node } from 'oxc-parser'
import { isTypeOnlyLink, namesOf } from '../follow/block-names.ts'
import type { Memo } from '../follow/reader.ts'
import { EVERYWHERE, typeArguments, type Written } from '../follow/resolve-type.ts'
import { lookUp } from '../source/bindings.ts'
import { declaredIn } from '../source/declarations.ts'
import { isRelative } from '../source/file-kinds.ts'
import { closest } from '../source/nodes.ts'
import { describeType } from './describe-type.ts'
import type { Module } from './module.ts'
import { type Dependency, readType } from './read-type.ts'

/** Imports are spelt for the `tsc` program that compiles the file, if one does, so each has its own. */
const SHARED_BY_PROGRAM = () => new WeakMap<object, Map<string, Memo<Dependency>>>()
const NO_PROGRAM = {}

/** `readType`, for a parameter that is injected whole. Its `named` and `alias` may have become `description`. */
export function readSharedType(module: Module, type: Written): Dependency {
  const subject = type.context === EVERYWHERE ? spellOut(module, type.type) : undefined
  if (subject === undefined) return readType(module, type)
  const program = module.surroundings.emits ?? NO_PROGRAM
  const sharedByProgram = module.reader.project.cache(SHARED_BY_PROGRAM)
  const shared = sharedByProgram.get(program) ?? new Map()
  if (shared.size === 0) sharedByProgram.set(program, shared)
  return module.reader.share(shared, subject, () => readWithoutNodes(module, type))
}

function readWithoutNodes(module: Module, type: Written): Dependency {
  const dependency = readType(module, type)
  const { named, alias, ...rest } = dependency
  if (!rest.problem && !rest.object)
    return { ...rest, description: describeType(module.reader, { type, named, alias }, false) }
  // These point at places in this file.
  module.reader.dontRemember()
  return dependency
}

/** All that a type's meaning depends on in its file, or `undefined` if a declaration there may be part of it. */
function spellOut(module: Module, type: Node): string | undefined {
  const { file, parsed } = module
  const names: string[] = []
  if (!gatherNames(type, names) || !module.has(type) || closest(type, isNamespace)) return undefined
  let subject = module.reader.key('', file.path) + file.textOf(type)
  for (const name of names) {
    const binding = lookUp(name, 'type', type)
    if (binding && !binding.from) return undefined
    const declarations = declaredIn(parsed.program).get(name)?.length ?? 0
    if (declarations > (binding ? 1 : 0) || binding?.node !== lookUp(name, 'value', type)?.node)
      return undefined
    subject += '\n'
    if (!binding?.from) continue
    const { specifier, path } = binding.from
    const use = parsed.usesAsValue(name, binding) ? 'value' : isTypeOnlyLink(binding.node) ? 'type' : 'either'
    subject += `${use} ${path[0] ?? '*'} ${isRelative(specifier) ? module.reader.key(specifier, file.path) : specifier}`
  }
  return subject
}

/** Lists the first part of each name in a type. It gives up on any kind of type that is rare in a parameter. */
function gatherNames(type: Node, names: string[]): boolean {
  let parts: Node[]
  switch (type.type) {
    case 'TSTypeReference':
    case 'TSTypeQuery': {
      const name = namesOf(type.type === 'TSTypeQuery' ? type.exprName : type.typeName)[0]
      if (name === undefined) return false
      names.push(name)
      parts = typeArguments(type)
      break
    }
    case 'TSArrayType':
      parts = [type.elementType]
      break
    case 'TSUnionType':
      parts = type.types
      break
    default:
      return type.type === 'TSLiteralType' || type.type.endsWith('Keyword')
  }
  for (const part of parts) if (!gatherNames(part, names)) return false
  return true
}

/** It sees what its other parts export, which `lookUp` doesn't. */
function isNamespace(node: Node): node is Node {
  return node.type === 'TSModuleBlock'
}

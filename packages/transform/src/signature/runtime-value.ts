import type { Node } from 'oxc-parser'
import { isAmbient, namesOf, pathTo } from '../follow/block-names.ts'
import { nameIn, type Resolved } from '../follow/resolve-type.ts'
import type { Declaration } from '../follow/search.ts'
import { isWireupSpecifier } from '../follow/wireup-exports.ts'
import { lookUp } from '../source/bindings.ts'
import { isRelative } from '../source/file-kinds.ts'
import { type Imported, splitName } from '../source/names.ts'
import { type Callable, closest, isCallable, parentOf } from '../source/nodes.ts'
import { importPathOf, runnableSpecifier } from './import-path.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'

/**
 * Writes an expression. It is put off until needed, because writing it may add an import. It may outlive its file,
 * so it should hold no node.
 */
export type Code = (output: Output) => string

/** The class or token that a type names, if it has one that the transformed file can reach. */
export function keyValue(module: Module, { type, value, unfollowed }: Resolved): Code | undefined {
  const name = nameIn(type)
  const isOwn = name !== undefined && module.has(name)
  if (value)
    return (isOwn && isAtHand(module, name) && runtimeValue(module, name)) || declaredValue(module, value)
  if (!unfollowed || !name || !isOwn) return undefined
  // Only running the import shows what it is.
  if (name.type !== 'TSImportType') return runtimeValue(module, name)
  return importedIfAny(module, { specifier: name.source.value, path: namesOf(name.qualifier ?? name) })
}

/** A value, wherever it is declared. */
export function declaredValue(module: Module, declaration: Declaration): Code | undefined {
  const { node } = declaration
  if (module.has(node)) return isAmbient(node) ? undefined : asCode(pathTo(node).join('.'))
  const imported = importPathOf(module, declaration)
  return imported && importedValue(module, imported)
}

/** Whether a name is a value in its own file as it stands, with no import to add. */
function isAtHand(module: Module, name: Node): boolean {
  const { root, path } = splitName(name)
  if (root.type !== 'Identifier') return false
  const binding = lookUp(root.name, 'value', outsideOfHead(root))
  if (!binding?.erasable) return binding !== undefined
  return binding.from !== undefined && path.length === 0 && module.parsed.usesAsValue(root.name, binding)
}

/** The name that a key is written with, if it means something else at the parameter, as it may behind an alias. */
export function shadowedName(module: Module, parameter: Node, { type, value }: Resolved): string | undefined {
  const name = nameIn(type)
  // What is written in the same function's head is seen from the same place.
  const owner = functionHeadedBy(parameter)
  if (!value || !name || (owner && owner === functionHeadedBy(name)) || !module.has(parameter))
    return undefined
  const isHere = module.has(name) && isAtHand(module, name)
  if (!isHere && !module.has(value.node)) return undefined
  const root = (isHere ? namesOf(name) : pathTo(value.node))[0] ?? ''
  const meant = lookUp(root, 'value', isHere ? outsideOfHead(name) : parentOf(value.node))
  return lookUp(root, 'value', outsideOfHead(parameter))?.node === meant?.node ? undefined : root
}

/** A signature is written outside its function, where the parameters can't be seen. */
function outsideOfHead(node: Node): Node | undefined {
  const owner = functionHeadedBy(node)
  return owner ? parentOf(owner) : node
}

/** The run-time value that has the same name as a type, or that a `typeof` names. */
export function runtimeValue(module: Module, name: Node): Code | undefined {
  const { root, path } = splitName(name)
  if (root.type !== 'Identifier') return undefined
  const binding = lookUp(root.name, 'value', outsideOfHead(root))
  const written = [root.name, ...path].join('?.')
  if (
    binding?.from &&
    binding.erasable &&
    (path.length > 0 || !module.parsed.usesAsValue(root.name, binding))
  ) {
    return importedIfAny(module, { ...binding.from, path: [...binding.from.path, ...path] })
  }
  if (binding) return binding.erasable && !binding.from ? undefined : asCode(written)
  // A namespace that holds only types is erased.
  const isNamespace = lookUp(root.name, 'type', root)?.node.type === 'TSModuleDeclaration'
  return isNamespace ? asCode(`typeof ${root.name} === "undefined" ? undefined : ${written}`) : undefined
}

export function asCode(text: string): Code {
  return () => text
}

function importedIfAny(module: Module, imported: Imported): Code | undefined {
  const specifier = runnableSpecifier(module, imported.specifier)
  return specifier === undefined ? undefined : importedValue(module, { ...imported, specifier })
}

/**
 * Reads an export that may be only a type. A named import of one fails to link, and bundlers complain
 * of `namespace.name`, so the name is looked up at run time.
 */
function importedValue(module: Module, { specifier, path }: Imported): Code {
  // A file in another folder would have to spell it differently.
  if (isRelative(specifier)) module.reader.dontRemember()
  const [name, ...rest] = path
  if (name === undefined) return (output) => output.namespace(specifier)
  const members = (names: string[]) => names.map((member) => `?.[${quote(member)}]`).join('')
  return (output) => {
    const namespace = output.namespace(specifier)
    // Wireup's own keys are known to exist, and a plain member keeps the rest of core out of a bundle.
    if (isWireupSpecifier(specifier)) return `${namespace}[${quote(name)}]${members(rest)}`
    const read = (key: string) => `${output.global('Reflect')}.get(${namespace}, ${quote(key)})`
    const value = read(name) + members(rest)
    if (output.isCommonJs)
      return name === 'default' ? `(${read(name)} ?? ${namespace})${members(rest)}` : value
    // Node can't see every export of a CommonJS package, but they are all on its default.
    const mayBeCommonJs = name !== 'default' && !specifier.startsWith('.')
    return mayBeCommonJs ? `${value} ?? ${read('default')}${members(path)}` : value
  }
}

/** Whether a name in a parameter list is one of those very parameters, and so has no value before the call. */
export function isOwnParameter(name: Node): boolean {
  const { root } = splitName(name)
  const owner = functionHeadedBy(root)
  return (
    owner !== undefined && root.type === 'Identifier' && lookUp(root.name, 'value', root)?.owner === owner
  )
}

/** The function whose parameters or return type hold a node. */
function functionHeadedBy(node: Node): Callable | undefined {
  const owner = closest(node, isCallable)
  return owner?.body && node.start < owner.body.start ? owner : undefined
}

import type { Node } from 'oxc-parser'
import { isWireupSpecifier } from '../project/wireup-exports.ts'
import { lookUp } from '../source/bindings.ts'
import { type Imported, splitName } from '../source/names.ts'
import { type Callable, closest, isCallable, parentOf } from '../source/nodes.ts'
import type { Module } from './module.ts'
import { type Output, quote } from './output.ts'

/** Writes an expression. It is put off until needed, because writing it may add an import. */
export type Code = (output: Output) => string

/** The run-time value that has the same name as a type, or that a `typeof` names. */
export function runtimeValue(module: Module, name: Node): Code | undefined {
  const { root, path } = splitName(name)
  if (root.type !== 'Identifier') return undefined
  // A signature is written outside its function, where the parameters can't be seen.
  const owner = functionHeadedBy(root)
  const binding = lookUp(root.name, 'value', owner ? parentOf(owner) : root)
  const written = [root.name, ...path].join('?.')
  if (binding?.from && binding.erasable && (path.length > 0 || !module.usesAsValue(root.name, binding))) {
    return importedValue(module, { ...binding.from, path: [...binding.from.path, ...path] })
  }
  if (binding) return binding.erasable && !binding.from ? undefined : () => written
  // A namespace that holds only types is erased.
  const isNamespace = lookUp(root.name, 'type', root)?.node.type === 'TSModuleDeclaration'
  return isNamespace ? () => `typeof ${root.name} === "undefined" ? undefined : ${written}` : undefined
}

/**
 * Reads an export that may be only a type. A named import of one fails to link, and bundlers complain
 * of `namespace.name`, so the name is looked up at run time.
 */
export function importedValue(module: Module, { specifier, path }: Imported): Code | undefined {
  if (module.isTypesOnly(specifier)) return undefined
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

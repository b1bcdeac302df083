import { isBuiltin } from 'node:module'
import type { Node } from 'oxc-parser'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import { lookUp } from '../source/bindings.ts'
import { importedAs } from '../source/definitions.ts'
import { isDependency } from '../source/file-kinds.ts'
import { staticFunctionOf, unwrap } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import { namesOf } from './block-names.ts'
import type { Reader } from './reader.ts'
import { type Declaration, type Failure, type Meanings, Search } from './search.ts'

/** What a name means, or why that is unknown. A global has neither. */
export interface Followed extends Meanings {
  failure?: Failure
}

/** Follows `A`, `a.B` or `import('x').A` to its declaration, in whichever file that is. */
export function followName(reader: Reader, name: Node): Followed {
  const followed = run(new Search(reader), name)
  for (const hop of (followed.type ?? followed.value)?.route ?? []) {
    const { path } = fileOf(hop.block)
    if (!reader.arrivals.has(path)) reader.arrivals.set(path, hop)
  }
  return followed
}

/** The same at a glance, which opens no other file and looks into no namespace. */
export function followInFile(name: Node): Followed {
  const binding = name.type === 'Identifier' ? lookUp(name.name, 'type', name) : undefined
  if (binding && !binding.from) return { type: { node: binding.node, nodes: [binding.node], route: [] } }
  return binding || name.type !== 'Identifier' ? { failure: { reason: 'was not followed' } } : {}
}

/**
 * The declaration behind an expression, past imports and constants that only rename it,
 * and the class, function or other expression that it holds.
 */
export function followValue(reader: Reader, expression: Node): { declaration?: Declaration; node: Node } {
  const seen = new Set<Node>()
  let declaration: Declaration | undefined
  let node = unwrap(expression)
  while (!seen.has(node) && (node.type === 'TSImportType' || namesOf(node).length > 0)) {
    seen.add(node)
    const { value } = followName(reader, node)
    if (!value || value.node === node) break
    declaration = value
    // Of overloads, the last is the implementation.
    node = unwrap(
      initialValue(value.node) ?? staticFunctionOf(value.node) ?? value.nodes.at(-1) ?? value.node,
    )
    // A parameter is declared by its bare name.
    if (node === value.node && node.type === 'Identifier') break
  }
  return { declaration, node }
}

/** For a name that leads to no declaration: whether it is a global, or comes from a package that has no types. */
export function isInstalledName(reader: Reader, name: Node): boolean {
  const specifier = importedAs(name, 'value')?.specifier
  if (specifier === undefined || isBuiltin(specifier)) return true
  const { path } = fileOf(name)
  const { resolver } = reader.project
  return isDependency(
    reader.resolve(specifier, path) ?? resolver.module(specifier, path, NODE_CONDITIONS.import) ?? '',
  )
}

/** What a constant is set to. */
export function initialValue(node: Node): Node | undefined {
  if (node.type !== 'VariableDeclarator' || node.id.type !== 'Identifier') return undefined
  const isConstant = node.parent?.type === 'VariableDeclaration' && node.parent.kind === 'const'
  return (isConstant && node.init) || undefined
}

function run(search: Search, name: Node): Followed {
  const found =
    name.type === 'TSImportType'
      ? search.inModule(
          {
            specifier: name.source.value,
            path: namesOf(name.qualifier ?? name),
            node: name,
            isTypeOnly: true,
          },
          fileOf(name).path,
        )
      : search.inScope(name, namesOf(name))
  return found?.type ? found : { ...found, failure: search.failure }
}

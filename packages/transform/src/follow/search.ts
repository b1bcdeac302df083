import type { Node } from 'oxc-parser'
import type { Meaning } from '../source/bindings.ts'
import { TransformError } from '../source/diagnostic.ts'
import { isDependency } from '../source/file-kinds.ts'
import type { Imported } from '../source/names.ts'
import { isClass, keyName, parentOf, staticFunctionOf } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import { exportsOf, type Link, namesOf, type Origin } from './block-names.ts'
import { missingFile, reExportCycle } from './faults.ts'
import { findModule } from './find-module.ts'
import type { Memory, Reader } from './reader.ts'
import { originsIn } from './scopes.ts'
import { correctHint, starsToTry } from './star-hints.ts'

/** One import or re-export on the way to a declaration. `path` names the declaration in the module imported. */
export interface Hop extends Imported {
  importer: string
  /** The file or `declare module` block that it leads to. */
  block: Node
  isTypeOnly: boolean
  isStar: boolean
}

export interface Declaration {
  node: Node
  /** `node`, and what merges with it: overloads, and interfaces of the same name. */
  nodes: Node[]
  route: Hop[]
}

/** What a name means. TypeScript keeps types and values apart: an interface and its token share a name. */
export type Meanings = { [Kind in Meaning]?: Declaration }

/** Why a name leads nowhere. */
export interface Failure {
  /** Follows the name in a sentence. */
  reason: string
  /** Set where the project is at fault, so that the build should stop. */
  error?: TransformError
}

/** Decides whether to go into a module. `'stop'` ends the search there. */
export type Gate = (imported: Imported, importer: string) => 'enter' | 'skip' | 'stop'

type Searches = Memory<string, { found: Meanings | undefined; failure: Failure | undefined }>

const LONGEST_NAME = 32
const TYPES = new Set(['TSInterfaceDeclaration', 'TSTypeAliasDeclaration', 'TSTypeParameter'])
const TYPES_AND_VALUES = new Set(['ClassDeclaration', 'ClassExpression', 'TSEnumDeclaration', 'TSEnumMember'])

/** One search for what a name stands for, through scopes, namespaces, imports and re-exports. */
export class Search {
  /** The gravest thing that went wrong on the way. It matters only if nothing is found. */
  failure: Failure | undefined
  readonly #reader: Reader
  readonly #gate: Gate | undefined
  #tried: Map<object, Set<string>> | undefined

  constructor(reader: Reader, gate?: Gate) {
    this.#reader = reader
    this.#gate = gate
  }

  /** Looks a dotted name up from where it is written. Each meaning comes from the nearest scope that has it. */
  inScope(place: Node, path: string[], route: Hop[] = []): Meanings | undefined {
    let found: Meanings | undefined
    for (let node = parentOf(place); node && !(found?.type && found.value); node = parentOf(node)) {
      const origins = originsIn(this.#reader, node, path[0] ?? '', place)
      if (!origins) continue
      const inner = this.#through(origins, path.slice(1), route)
      if (inner) found = found ? { type: found.type ?? inner.type, value: found.value ?? inner.value } : inner
      if (!inner && origins.some((origin) => 'link' in origin)) break
    }
    return found
  }

  /** Looks a dotted name up among the exports of another module. */
  inModule(
    link: Omit<Link, 'node'> & { node?: Node },
    importer: string,
    route: Hop[] = [],
  ): Meanings | undefined {
    const { specifier, path, node, isTypeOnly } = link
    const verdict = this.#gate?.(link, importer) ?? 'enter'
    if (verdict !== 'enter') return verdict === 'stop' ? {} : undefined
    const isStar = node?.type === 'ExportAllDeclaration' && !node.exported
    for (const block of this.#open(specifier, importer, node)) {
      const hop = { specifier, path, importer, block, isTypeOnly, isStar }
      let found: Meanings | undefined
      if (route.length === 0 && !this.#gate) found = this.#inBlockOnce(hop)
      else if (!this.#closesCycle(hop, route, node)) found = this.#inside(hop, route)
      if (found) return found
    }
    if (!isStar) this.#fail(`is not among the exports of '${specifier}'`)
    return undefined
  }

  /** Looks a dotted name up among the exports of a file or namespace. The empty name is the module itself. */
  inBlock(block: Node, path: string[], route: Hop[] = []): Meanings | undefined {
    if (!this.#isNew(block, path)) return undefined
    const { exported, assigned } = exportsOf(block)
    const [name, ...rest] = path
    if (assigned) {
      const inAssigned = (members: string[]) => this.#through([{ name: assigned }], members, route)
      return inAssigned(path) ?? (name === 'default' ? inAssigned(rest) : undefined)
    }
    if (name === undefined) return { value: { node: block, nodes: [block], route } }
    const origins = exported.get(name)
    if (origins) return this.#through(origins, rest, route)
    // Node's own modules and other CommonJS have all their exports on the default too.
    if (name === 'default') return rest.length > 0 ? this.inBlock(block, rest, route) : undefined
    for (const star of starsToTry(this.#reader, block, name)) {
      const found = this.inModule({ ...star, path }, fileOf(block).path, route)
      if (!found) continue
      correctHint(this.#reader, block, name, star)
      return found
    }
    return undefined
  }

  #inside(hop: Hop, route: Hop[]): Meanings | undefined {
    return this.inBlock(hop.block, hop.path, [...route, hop])
  }

  /** Many files import the same name, so the way on from the module that they import is remembered. */
  #inBlockOnce(hop: Hop): Meanings | undefined {
    const names = exportsOf(hop.block)
    names.searches ??= new Map()
    const { found, failure } = this.#reader.remember(names.searches as Searches, hop.path.join('.'), () => {
      const search = new Search(this.#reader)
      return { found: search.#inside(hop, []), failure: search.failure }
    })
    if (!found && failure) this.#fail(failure.reason, failure.error)
    const rerouted = (each: Declaration | undefined) =>
      each && { node: each.node, nodes: each.nodes, route: each.route.with(0, hop) }
    return found && { type: rerouted(found.type), value: rerouted(found.value) }
  }

  #through(origins: Origin[], members: string[], route: Hop[]): Meanings | undefined {
    if (origins.length === 1) return this.#follow(origins[0] as Origin, members, route)
    let found: Meanings | undefined
    for (const origin of origins) {
      const next = this.#follow(origin, members, route)
      if (!next) continue
      // What is declared here hides the same meaning of an import.
      const isOwn = 'declaration' in origin
      found = { type: merge(found?.type, next.type, isOwn), value: merge(found?.value, next.value, isOwn) }
    }
    return found
  }

  #follow(origin: Origin, members: string[], route: Hop[]): Meanings | undefined {
    if ('link' in origin) {
      const { link } = origin
      const whole = members.length > 0 ? { ...link, path: [...link.path, ...members] } : link
      return this.inModule(whole, fileOf(link.node).path, route)
    }
    if ('name' in origin) {
      const path = [...namesOf(origin.name), ...members]
      return this.#isNew(origin.name, path) ? this.inScope(origin.name, path, route) : undefined
    }
    const node = origin.declaration
    if (node.type === 'TSModuleDeclaration') {
      const inner = namesOf(node.id).slice(1)
      const isInside = members.length > inner.length && inner.every((name, index) => members[index] === name)
      return isInside && node.body ? this.inBlock(node.body, members.slice(inner.length), route) : undefined
    }
    if (members.length === 1 && isClass(node)) {
      const isNamed = (each: Node) =>
        'key' in each && 'computed' in each && keyName(each.key, each.computed) === members[0]
      const member = node.body.body.find((each) => staticFunctionOf(each) && isNamed(each))
      return member && { value: { node: member, nodes: [member], route } }
    }
    if (members.length > 0) {
      const cases = node.type === 'TSEnumDeclaration' ? node.body.members : []
      const member = cases.find(({ id }) => keyName(id, false) === members[0])
      return member && this.#follow({ declaration: member }, members.slice(1), route)
    }
    const declaration = { node, nodes: [node], route }
    if (TYPES_AND_VALUES.has(node.type)) return { type: declaration, value: declaration }
    return TYPES.has(node.type) ? { type: declaration } : { value: declaration }
  }

  #open(specifier: string, importer: string, node: Node | undefined): Node[] {
    try {
      const blocks = findModule(this.#reader, specifier, importer)
      if (blocks?.length) return blocks
      const error = blocks || !node ? undefined : missingFile(specifier, node)
      this.#fail(`comes from '${specifier}', whose types were not found`, error)
    } catch (error) {
      if (!(error instanceof TransformError)) throw error
      this.#fail(
        `comes from '${specifier}', which can't be parsed`,
        isDependency(error.file) ? undefined : error,
      )
    }
    return []
  }

  /** Barrels may `export *` from each other, but a name that is only ever passed on has no declaration. */
  #closesCycle(hop: Hop, route: Hop[], node: Node | undefined): boolean {
    const name = hop.path.join('.')
    const start = route.findIndex(({ block, path }) => block === hop.block && path.join('.') === name)
    if (start === -1) return false
    const cycle = [...route.slice(start + 1), hop]
    if (cycle.every(({ isStar }) => isStar) || !node) return true
    this.#fail(
      'is re-exported in a cycle',
      reExportCycle(
        name,
        [hop, ...cycle].map(({ block }) => block),
        node,
      ),
    )
    return true
  }

  #isNew(place: object, path: string[]): boolean {
    this.#tried ??= new Map()
    const tried = this.#tried.get(place) ?? new Set()
    const name = path.join('.')
    if (tried.has(name) || path.length > LONGEST_NAME) return false
    this.#tried.set(place, tried.add(name))
    return true
  }

  #fail(reason: string, error?: TransformError): void {
    if (!this.failure || (error && !this.failure.error)) this.failure = { reason, error }
  }
}

function merge(known: Declaration | undefined, next: Declaration | undefined, isOwn: boolean) {
  if (!known || !next) return known ?? next
  if (known.route !== next.route) return isOwn ? next : known
  return {
    ...known,
    node: isClass(next.node) ? next.node : known.node,
    nodes: [...known.nodes, ...next.nodes],
  }
}

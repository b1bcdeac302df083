import type { CallExpression, Class, Node, Program, TSTypeReference } from 'oxc-parser'
import { type Binding, lookUp } from './bindings.ts'
import { type Callable, isCallable, isClass, keyName, parentOf, walk } from './nodes.ts'
import { parse } from './parse.ts'
import type { SourceFile } from './source-file.ts'

const filesByProgram = new WeakMap<Node, ParsedFile>()

/** A file's syntax tree, with the nodes that the rewrites look at gathered in one walk, outermost first. */
export class ParsedFile {
  /** Replaced when a transform with another root reads the file, as positions start from the root. */
  file: SourceFile
  readonly program: Program
  readonly functions: Callable[] = []
  readonly classes: Class[] = []
  readonly calls: CallExpression[] = []
  readonly yields: Node[] = []
  /** The values of properties named `injectables`. */
  readonly listings: Node[] = []
  /** The references to types that have arguments. */
  readonly generics: TSTypeReference[] = []
  readonly #valueUses = new Map<string, Node[]>()
  readonly #provenValues = new Map<Binding, boolean>()

  constructor(file: SourceFile) {
    this.file = file
    this.program = parse(file).program
    filesByProgram.set(this.program, this)
    walk(this.program, (node) => this.#gather(node))
  }

  /** Whether the file's own code uses an import as a value, which proves that it is one. */
  usesAsValue(name: string, binding: Binding): boolean {
    const proven =
      this.#provenValues.get(binding) ??
      this.#valueUses.get(name)?.some((use) => lookUp(name, 'value', use) === binding) ??
      false
    this.#provenValues.set(binding, proven)
    return proven
  }

  #gather(node: Node): void {
    if (node.type === 'Identifier') {
      if (!isValueUse(node)) return
      const uses = this.#valueUses.get(node.name)
      if (uses) uses.push(node)
      else this.#valueUses.set(node.name, [node])
    } else if (isCallable(node)) this.functions.push(node)
    else if (isClass(node)) this.classes.push(node)
    else if (node.type === 'CallExpression') this.calls.push(node)
    else if (node.type === 'YieldExpression') this.yields.push(node)
    else if (node.type === 'Property') {
      if (keyName(node.key, node.computed) === 'injectables') this.listings.push(node.value)
    } else if (node.type === 'TSTypeReference' && node.typeArguments) this.generics.push(node)
  }
}

/** The file that a node is written in. */
export function fileOf(node: Node): SourceFile {
  let top = node
  while (top.parent) top = top.parent
  return (filesByProgram.get(top) as ParsedFile).file
}

/** A node's text, on one line. */
export function writtenAs(node: Node): string {
  return fileOf(node)
    .textOf(node)
    .replace(/\s{2,}|\n/g, ' ')
}

function isValueUse(identifier: Node): boolean {
  const parent = parentOf(identifier)
  switch (parent?.type) {
    case 'CallExpression':
    case 'NewExpression':
    case 'ArrayExpression':
      return true
    case 'Property':
      return parent.value === identifier
    default:
      return false
  }
}

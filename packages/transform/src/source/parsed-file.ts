import type { CallExpression, Class, Node, Program, TSTypeReference } from 'oxc-parser'
import { type Binding, lookUp } from './bindings.ts'
import { addTo } from './declarations.ts'
import { DECLARATION_FILE } from './file-kinds.ts'
import { type Callable, constructorOf, keyName, walk } from './nodes.ts'
import { parse } from './parse.ts'
import type { SourceFile } from './source-file.ts'

const TREE = Symbol('tree')
type Top = Program & { [TREE]: ParsedFile }

/** A file's syntax tree, with the nodes that the rewrites look at gathered in one walk, outermost first. */
export class ParsedFile {
  readonly file: SourceFile
  readonly program: Program
  /** An outline is enough to follow names into, but not to transform. */
  isOutline = false
  readonly functions: Callable[] = []
  readonly classes: Class[] = []
  readonly calls: CallExpression[] = []
  readonly yields: Node[] = []
  /** The values of properties named `injectables`. */
  readonly listings: Node[] = []
  /** The references to types that have arguments. */
  readonly generics: TSTypeReference[] = []
  /** The values that are given type arguments, and not called: `Box<User>`. */
  readonly instantiations: Node[] = []
  /** What `follow/identity.ts` has worked out for this file and its declarations. */
  readonly identities = new Map<object, unknown>()
  readonly #valueUses = new Map<string, Node[]>()

  constructor(file: SourceFile) {
    this.file = file
    this.program = parse(file).program
    ;(this.program as Top)[TREE] = this
    // A declaration file is never rewritten, so its nodes need only their parents.
    walk(this.program, DECLARATION_FILE.test(file.path) ? undefined : (node) => this.#gather(node))
  }

  /**
   * Drops what no other file can refer to, which is most of a tree: the code that runs on the instances of classes.
   * The nodes that remain are the same ones, but the lists are emptied.
   */
  reduceToOutline(): void {
    for (const target of this.classes) {
      const callable = constructorOf(target)
      if (callable?.body) callable.body.body = []
      target.body.body = target.body.body.filter(
        (member) => ('static' in member && member.static) || ('value' in member && member.value === callable),
      )
    }
    const { functions, classes, calls, yields, listings, generics, instantiations } = this
    for (const list of [functions, classes, calls, yields, listings, generics, instantiations])
      list.length = 0
    this.#valueUses.clear()
    this.isOutline = true
  }

  /** Whether the file's own code uses an import as a value, which proves that it is one. */
  usesAsValue(name: string, { node }: Binding): boolean {
    return this.#valueUses.get(name)?.some((use) => lookUp(name, 'value', use)?.node === node) ?? false
  }

  #gather(node: Node): void {
    // Nodes have many shapes, which makes each read of `type` slow. A switch reads it once.
    switch (node.type) {
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        this.functions.push(node)
        break
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.classes.push(node)
        break
      case 'CallExpression':
      case 'NewExpression':
        if (node.type === 'CallExpression') this.calls.push(node)
        this.#noteUse(node.callee)
        for (const argument of node.arguments) this.#noteUse(argument)
        break
      case 'ArrayExpression':
        for (const element of node.elements) this.#noteUse(element)
        break
      case 'YieldExpression':
        this.yields.push(node)
        break
      case 'Property':
        if (
          keyName(node.key, node.computed) === 'injectables' &&
          node.parent?.type === 'ObjectExpression' &&
          !node.method &&
          node.kind === 'init'
        )
          this.listings.push(node.value)
        this.#noteUse(node.value)
        break
      case 'TSInstantiationExpression':
        this.instantiations.push(node)
        break
      case 'TSTypeReference':
        if (node.typeArguments) this.generics.push(node)
    }
  }

  #noteUse(node: Node | null): void {
    if (node?.type === 'Identifier') addTo(this.#valueUses, node.name, node)
  }
}

/** The tree that a node is part of. */
export function treeOf(node: Node): ParsedFile {
  let top = node
  while (top.parent) top = top.parent
  return (top as Top)[TREE]
}

/** The file that a node is written in. */
export function fileOf(node: Node): SourceFile {
  return treeOf(node).file
}

/** A node's text, on one line. */
export function writtenAs(node: Node): string {
  return fileOf(node)
    .textOf(node)
    .replace(/\s{2,}|\n/g, ' ')
}

import { relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Node, Program, SourceFile } from './compiler-api.ts'

const CLASSES = ['ClassDeclaration', 'ClassExpression']
const FUNCTIONS = ['FunctionDeclaration', 'FunctionExpression', 'ArrowFunction', 'MethodDeclaration']
const PLACES = ['Parameter', 'BindingElement', 'PropertySignature', 'PropertyDeclaration']

interface Position {
  readonly path: string
  readonly line: number
  readonly column: number
}

function parsePosition(text: string): Position {
  const [, path = '', line, column] = /^(.*):(\d+):(\d+)$/s.exec(text) ?? []
  return {
    path: path.startsWith('file:') ? fileURLToPath(path) : resolve(path),
    line: Number(line),
    column: Number(column),
  }
}

/** A position as the transform writes them: from the current folder, with forward slashes. */
export function shortPosition(text: string): string {
  const { path, line, column } = parsePosition(text)
  return `${relative('', path).replaceAll(sep, '/')}:${line}:${column}`
}

/**
 * Finds the compiler's nodes at the positions that the running program knows. A library's positions start from its
 * own folder, and may happen to name a file here, so a node counts only if it has the right start and name.
 */
export class Syntax {
  readonly #kinds: Readonly<Record<string, number>>
  readonly #files: ReadonlyMap<string, SourceFile | undefined>

  constructor(program: Program, positions: Iterable<string>) {
    const all = new Set(Array.from(positions, (text) => parsePosition(text).path))
    // The types of JavaScript are guesses, unless the project has it checked.
    const paths = [...all].filter((path) => program.checksJavaScript || /\.[cm]?tsx?$/.test(path))
    this.#kinds = program.enums.SyntaxKind
    this.#files = new Map(program.sourceFiles(paths).map((file, index) => [paths[index] as string, file]))
  }

  is(node: Node | undefined, ...kinds: string[]): boolean {
    return node !== undefined && kinds.some((kind) => this.#kinds[kind] === node.kind)
  }

  isClass(node: Node | undefined): boolean {
    return this.is(node, ...CLASSES)
  }

  isFunction(node: Node | undefined): boolean {
    return this.is(node, ...FUNCTIONS)
  }

  /** The class or function at a position, which is that of its name if it has one. */
  declarationAt(position: string | undefined, name: string | undefined): Node | undefined {
    const { node, offset } = this.#innermost(position, (each) => this.isClass(each) || this.isFunction(each))
    if (!node) return undefined
    if (node.name?.getStart() === offset) return node.name.text === name ? node : undefined
    // A class with no name is placed at its opening brace, and a method at its parameters.
    if (this.isClass(node)) return !node.name && node.members?.pos === offset + 1 ? node : undefined
    const isInHead = this.is(node, 'MethodDeclaration') && offset < (node.parameters?.pos ?? 0)
    return isInHead || node.getStart() === offset ? node : undefined
  }

  /** The parameter or field at a position. */
  placeAt(position: string | undefined, name: string | undefined): Node | undefined {
    const { node, offset } = this.#innermost(position, (each) => this.is(each, ...PLACES))
    if (node?.name?.getStart() === offset) return (node?.name?.text ?? name) === name ? node : undefined
    return node?.getStart() === offset ? node : undefined
  }

  /** The call whose callee a stack trace points at. */
  callAt(position: string | undefined): Node | undefined {
    const { node, offset } = this.#innermost(position, (each) => this.is(each, 'CallExpression'))
    const isPlain = !node?.arguments?.some((argument) => this.is(argument, 'SpreadElement'))
    return node?.arguments && offset < node.arguments.pos && isPlain ? node : undefined
  }

  /** The expression inside any parentheses. */
  bare(node: Node): Node {
    return this.is(node, 'ParenthesizedExpression') ? this.bare(node.expression as Node) : node
  }

  /** What an object or array literal has under a name or an index, unless a spread might have moved or replaced it. */
  writtenMember(holder: Node | undefined, name: string): Node | undefined {
    const node = holder && this.bare(holder)
    if (this.is(node, 'ArrayLiteralExpression')) {
      const upTo = node?.elements?.slice(0, Number(name) + 1) ?? []
      return upTo.some((each) => this.is(each, 'SpreadElement')) ? undefined : upTo[Number(name)]
    }
    const properties = this.is(node, 'ObjectLiteralExpression') ? node?.properties : undefined
    const last = properties?.findLast((each) => each.name?.text === name || this.is(each, 'SpreadAssignment'))
    if (this.is(last, 'PropertyAssignment')) return last?.initializer
    return this.is(last, 'ShorthandPropertyAssignment', 'MethodDeclaration') ? last : undefined
  }

  /** The expressions that a function with no written return type returns, or as a generator yields. */
  resultsOf(fn: Node | undefined): Node[] | undefined {
    if (!fn?.body || fn.type || !this.isFunction(fn)) return undefined
    if (!this.is(fn.body, 'Block')) return [fn.body]
    const results: Node[] = []
    const visit = (node: Node): undefined => {
      const isResult = this.is(node, fn.asteriskToken ? 'YieldExpression' : 'ReturnStatement')
      // `yield*` and a bare `return` have no expression that is the value.
      if (isResult) results.push(node.asteriskToken ? node : (node.expression ?? node))
      else if (!this.isFunction(node) && !this.isClass(node)) node.forEachChild(visit)
    }
    visit(fn.body)
    return results.length > 0 && !results.some((each) => this.is(each, 'ReturnStatement'))
      ? results
      : undefined
  }

  /** The names of the type parameters that a node declares, or that are in scope around it, and of what depends on those. */
  typeParametersAround(node: Node | undefined): string[] {
    if (!node) return []
    const own = Array.from(node.typeParameters ?? [], (each) => each.name?.text ?? '')
    const outer = this.typeParametersAround(node.parent)
    // A class inside a generic function depends on that function's type parameters, and is written without them.
    return [
      ...own,
      ...outer,
      ...(this.isClass(node) && outer.length > 0 ? [node.name?.text ?? 'Anonymous'] : []),
    ]
  }

  #innermost(position: string | undefined, test: (node: Node) => boolean): { node?: Node; offset: number } {
    if (position === undefined) return { offset: -1 }
    const { path, line, column } = parsePosition(position)
    const file = this.#files.get(path)
    const offset = (file?.getLineStarts()[line - 1] ?? Number.NaN) + column - 1
    let found: Node | undefined
    for (let node: Node | undefined = file; node; ) {
      if (test(node)) found = node
      node = node.forEachChild((child) => (child.pos <= offset && offset < child.end ? child : undefined))
    }
    return { node: found, offset }
  }
}

import type { Node, Program } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import { Edits, type Piece } from '../source/edits.ts'
import { isWrittenInCommonJs } from '../source/module-syntax.ts'
import { declarationOf, isClass, statementsOf } from '../source/nodes.ts'
import type { Module } from './module.ts'

export const quote: (text: string) => string = JSON.stringify

/** The edited text of a module. Nothing that is added has a line break, so lines keep their numbers. */
export class Output {
  readonly text: Edits
  readonly isCommonJs: boolean
  readonly #program: Program
  readonly #emitted: string
  readonly #helpers = new Set<string>()
  readonly #namespaces = new Map<string, string>()
  readonly #hoisted = new Map<Node, string[]>()
  readonly #ended = new Set<number>()
  #names = 0

  constructor(module: Module, wireupPackage: string | undefined) {
    this.text = new Edits(module.file.code)
    this.isCommonJs = isWrittenInCommonJs(module.file, module.parsed.program)
    this.#program = module.parsed.program
    this.#emitted = wireupPackage?.startsWith('wireup') ? 'wireup/emitted' : '@wireup/core/emitted'
  }

  uniqueName(): string {
    return `__wireup${this.#names++}`
  }

  /** An expression for a built-in, even where the file has taken its name. */
  global(name: 'Object' | 'Reflect' | 'Set' | 'Symbol'): string {
    return lookUp(name, 'value', this.#program) ? `globalThis.${name}` : name
  }

  /** An expression for one of core's helpers. */
  helper(
    name: 'withInjection' | 'withDefaults' | 'withListing' | 'discovered' | 'fromAmbient' | 'recordTypes',
  ): string {
    if (this.isCommonJs) return `require(${quote(this.#emitted)}).${name}`
    this.#helpers.add(name)
    return `__wireup_${name}`
  }

  /** An expression for all the exports of a module. */
  namespace(specifier: string): string {
    if (this.isCommonJs) return `require(${quote(specifier)})`
    const name = this.#namespaces.get(specifier) ?? this.uniqueName()
    this.#namespaces.set(specifier, name)
    return name
  }

  /** Runs a statement before those of a block. */
  hoist(block: Node, statement: string): void {
    const statements = this.#hoisted.get(block)
    if (statements) statements.push(statement)
    else this.#hoisted.set(block, [statement])
  }

  /** Puts text around a range. Outer ranges must come first, as they can share an edge with inner ones. */
  surround(start: number, end: number, before: string, after: string): void {
    this.text.appendRight(start, before)
    this.text.prependLeft(end, after)
  }

  /** Writes the semicolon that the source left out, once, after whatever is put around the last expression. */
  endStatement(end: number): void {
    if (!this.#ended.has(end)) this.text.appendLeft(end, ';')
    this.#ended.add(end)
  }

  finish(): Piece[] {
    if (this.#helpers.size > 0) {
      // First of all, so that it has run by the time an import cycle calls one of this file's functions.
      const names = [...this.#helpers].map((name) => `${name} as __wireup_${name}`).join(', ')
      this.#insert(this.#program, isDirective, `import { ${names} } from ${quote(this.#emitted)};`)
    }
    // After the file's own imports, whose order of evaluation then stays as it was.
    const imports = [...this.#namespaces].map(([from, name]) => `import * as ${name} from ${quote(from)};`)
    if (imports.length > 0) this.#insert(this.#program, isPreamble, imports.join(''))
    for (const [block, statements] of this.#hoisted) this.#insert(block, isPreamble, statements.join(''))
    return this.text.pieces()
  }

  #insert(block: Node, goesAfter: (statement: Node) => boolean, code: string): void {
    const statements = statementsOf(block) ?? []
    const index = statements.findIndex((statement) => !goesAfter(statement))
    const previous = index === -1 ? statements.at(-1) : statements[index - 1]
    if (previous) this.text.appendLeft(previous.end, `;${code}`)
    else this.text.appendLeft(startOf(statements[0] ?? block), code)
  }
}

function isDirective(statement: Node): boolean {
  return statement.type === 'ExpressionStatement' && typeof statement.directive === 'string'
}

function isPreamble(statement: Node): boolean {
  return isDirective(statement) || statement.type === 'ImportDeclaration'
}

/** Decorators that come before `export` lie outside the statement's own span. */
function startOf(statement: Node): number {
  const declaration = declarationOf(statement)
  const decorator = isClass(declaration) ? declaration.decorators[0] : undefined
  return Math.min(statement.start, decorator?.start ?? statement.start)
}

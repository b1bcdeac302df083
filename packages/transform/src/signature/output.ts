import type { Node, Program } from 'oxc-parser'
import { lookUp } from '../source/bindings.ts'
import { Edits, type Piece } from '../source/edits.ts'
import { isWrittenInCommonJs } from '../source/module-syntax.ts'
import { declarationOf, isClass, statementsOf } from '../source/nodes.ts'
import type { Module } from './module.ts'

export const quote: (text: string) => string = JSON.stringify

type Helper = 'withInjection' | 'withDefaults' | 'withListing' | 'discovered' | 'fromAmbient' | 'recordTypes'

/** Some cores that read this format lack these. Importing one by name would fail there with no word of the fix. */
const LATER_HELPERS: readonly Helper[] = ['withListing', 'discovered', 'recordTypes']

/** The edited text of a module. Nothing that is added has a line break, so lines keep their numbers. */
export class Output {
  readonly text: Edits
  readonly isCommonJs: boolean
  readonly #program: Program
  readonly #emitted: string
  readonly #shortPath: string
  readonly #helpers = new Set<Helper>()
  readonly #namespaces = new Map<string, string>()
  readonly #hoisted = new Map<Node, string[]>()
  readonly #ended = new Set<number>()
  #names = 0

  constructor(module: Module, wireupPackage: string | undefined) {
    this.text = new Edits(module.file.code)
    this.isCommonJs = isWrittenInCommonJs(module.file, module.parsed.program)
    this.#shortPath = module.file.shortPath
    this.#program = module.parsed.program
    this.#emitted = wireupPackage?.startsWith('wireup') ? 'wireup/emitted' : '@wireup/core/emitted'
  }

  uniqueName(): string {
    return `__wireup${this.#names++}`
  }

  /** An expression for a built-in, even where the file has taken its name. */
  global(name: 'Error' | 'Object' | 'Reflect' | 'Set' | 'Symbol'): string {
    return lookUp(name, 'value', this.#program) ? `globalThis.${name}` : name
  }

  /** An expression for one of core's helpers. */
  helper(name: Helper): string {
    this.#helpers.add(name)
    if (this.isCommonJs) return `require(${quote(this.#emitted)}).${name}`
    return LATER_HELPERS.includes(name) ? `__wireup_emitted.${name}` : `__wireup_${name}`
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
    const later = LATER_HELPERS.filter((name) => this.#helpers.has(name))
    if (this.#helpers.size > 0 && !this.isCommonJs) {
      const names = [...this.#helpers].flatMap((name) =>
        later.includes(name) ? [] : `${name} as __wireup_${name}`,
      )
      const clauses = [
        names.length > 0 && `{ ${names.join(', ')} }`,
        later.length > 0 && '* as __wireup_emitted',
      ]
      const code = clauses.map((clause) => (clause ? `import ${clause} from ${quote(this.#emitted)};` : ''))
      // First of all, so that it has run by the time an import cycle calls one of this file's functions.
      this.#insert(this.#program, isDirective, code.join(''))
    }
    if (later[0]) this.hoist(this.#program, this.#refuseCoreWithout(later[0]))
    // After the file's own imports, whose order of evaluation then stays as it was.
    const imports = [...this.#namespaces].map(([from, name]) => `import * as ${name} from ${quote(from)};`)
    if (imports.length > 0) this.#insert(this.#program, isPreamble, imports.join(''))
    for (const [block, statements] of this.#hoisted) this.#insert(block, isPreamble, statements.join(''))
    return this.text.pieces()
  }

  #refuseCoreWithout(name: Helper): string {
    const message = `${this.#shortPath} was built by a newer @wireup/transform. Upgrade ${this.#emitted.replace('/emitted', '')} to match.`
    const error = `${this.global('Object')}.assign(new ${this.global('Error')}(${quote(message)}), { code: "INCOMPATIBLE_COPY" })`
    return `if (!${this.helper(name)}) throw ${error};`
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

import type { CallExpression, Class, Node, Program, TSTypeReference } from 'oxc-parser'
import { isTypesOnly } from '../project/resolver.ts'
import { isWireupName, type WireupExports, type WireupName } from '../project/wireup-exports.ts'
import { type Binding, lookUp } from '../source/bindings.ts'
import { importedAs } from '../source/definitions.ts'
import { type Callable, isCallable, isClass, keyName, parentOf, unwrap, walk } from '../source/nodes.ts'
import { parse } from '../source/parse.ts'
import type { SourceFile } from '../source/source-file.ts'

/** A parsed file, with the nodes that the rewrites look at gathered in one walk, outermost first. */
export class Module {
  readonly file: SourceFile
  readonly program: Program
  readonly functions: Callable[] = []
  readonly classes: Class[] = []
  readonly calls: CallExpression[] = []
  readonly yields: Node[] = []
  /** The values of properties named `injectables`. */
  readonly listings: Node[] = []
  /** Every `Injected<…>` and `Config<…>`. */
  readonly markers: TSTypeReference[]
  readonly #generics: TSTypeReference[] = []
  readonly exports: WireupExports
  readonly #valueUses = new Map<string, Node[]>()
  readonly #typesOnly = new Map<string, boolean>()
  readonly #provenValues = new Map<Binding, boolean>()

  constructor(file: SourceFile, exports: WireupExports) {
    this.file = file
    this.exports = exports
    this.program = parse(file).program
    walk(this.program, (node) => this.#gather(node))
    this.markers = this.#generics.filter((type) =>
      ['Injected', 'Config'].includes(this.wireupName(type) ?? ''),
    )
  }

  /** Which of Wireup's exports an expression or a type reference is, under whatever name it was imported. */
  wireupName(node: Node): WireupName | undefined {
    if (node.type === 'TSTypeReference') {
      return node.typeArguments ? this.exports.nameOf(importedAs(node.typeName, 'type')) : undefined
    }
    const value = unwrap(node)
    // Most callees are methods, whose names rule them out without a look-up.
    if (value.type === 'MemberExpression' && !isWireupName(keyName(value.property, value.computed)))
      return undefined
    return this.exports.nameOf(importedAs(value, 'value'))
  }

  isCallTo(node: Node, name: WireupName): node is CallExpression {
    return node.type === 'CallExpression' && this.wireupName(node.callee) === name
  }

  isTypesOnly(specifier: string): boolean {
    const known = this.#typesOnly.get(specifier) ?? isTypesOnly(specifier, this.file.path)
    this.#typesOnly.set(specifier, known)
    return known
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
    } else if (node.type === 'TSTypeReference' && node.typeArguments) this.#generics.push(node)
  }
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

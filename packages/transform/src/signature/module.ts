import type { CallExpression, Node, TSTypeReference } from 'oxc-parser'
import type { Reader } from '../follow/reader.ts'
import { type WireupName, wireupName } from '../follow/wireup-exports.ts'
import { type Callable, closest, isCallable } from '../source/nodes.ts'
import { type ParsedFile, treeOf } from '../source/parsed-file.ts'
import type { SourceFile } from '../source/source-file.ts'

/** What the transform is told of the project around a file. */
export interface Surroundings {
  isAutowired(path: string): boolean
  /** Given when `tsc` compiles the result: whether it compiles that file too. It must not change its answer. */
  emits?: (path: string) => boolean
  /** Whether the tool that runs the result finds a module which the transform can't, as by an alias of its own. */
  findsModule(specifier: string): boolean
}

/** The file that is being transformed, and the way from it to other files. */
export class Module {
  readonly reader: Reader
  readonly file: SourceFile
  readonly parsed: ParsedFile
  readonly surroundings: Surroundings
  /** Every `Injected<…>` and `Config<…>`. */
  readonly markers: TSTypeReference[]
  /** The calls of Wireup's functions, outermost first. */
  readonly calls: { call: CallExpression; name: WireupName }[] = []
  /** The properties of object types that were read as dependencies. */
  readonly fieldsRead = new Set<Node>()
  readonly #hasMarkedAlias: boolean
  readonly #marked: Set<Node | undefined>

  constructor(reader: Reader, surroundings: Surroundings) {
    this.reader = reader
    this.file = reader.file
    this.parsed = reader.parseOwn()
    this.surroundings = surroundings
    this.markers = this.parsed.generics.filter((type) => {
      const name = this.wireupName(type)
      return name === 'Injected' || name === 'Config'
    })
    for (const call of this.parsed.calls) {
      const name = this.wireupName(call.callee)
      if (name) this.calls.push({ call, name })
    }
    this.#hasMarkedAlias = this.markers.some((marker) =>
      closest(marker, (node) => node.type === 'TSTypeAliasDeclaration'),
    )
    this.#marked = new Set(this.markers.map((marker) => closest(marker, isCallable)))
  }

  /** A quick test that spares reading the parameters of most functions: they have no marker and no default. */
  mayInject(callable: Callable): boolean {
    if (this.#hasMarkedAlias || this.#marked.has(callable)) return true
    return callable.params.some(
      (node) => (node.type === 'TSParameterProperty' ? node.parameter : node).type === 'AssignmentPattern',
    )
  }

  wireupName(node: Node): WireupName | undefined {
    return wireupName(this.reader, node)
  }

  isCallTo(node: Node, name: WireupName): node is CallExpression {
    return node.type === 'CallExpression' && this.wireupName(node.callee) === name
  }

  /** Whether a node is written in this file. */
  has(node: Node): boolean {
    return treeOf(node) === this.parsed
  }
}

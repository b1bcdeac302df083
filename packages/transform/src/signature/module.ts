import type { CallExpression, Node } from 'oxc-parser'
import type { Reader } from '../follow/reader.ts'
import { type WireupName, wireupName } from '../follow/wireup-exports.ts'
import type { ParsedFile } from '../source/parsed-file.ts'
import type { SourceFile } from '../source/source-file.ts'

/** What the transform is told of the project around a file. */
export interface Surroundings {
  isAutowired(path: string): boolean
  /** Given when `tsc` compiles the result: whether it compiles that file too. */
  emits?: (path: string) => boolean
}

/** The file that is being transformed, and the way from it to other files. */
export class Module {
  readonly reader: Reader
  readonly file: SourceFile
  readonly parsed: ParsedFile
  readonly surroundings: Surroundings
  /** The properties of object types that were read as dependencies. */
  readonly fieldsRead = new Set<Node>()

  constructor(reader: Reader, surroundings: Surroundings) {
    this.reader = reader
    this.file = reader.file
    this.parsed = reader.parse(reader.file.path)
    this.surroundings = surroundings
  }

  wireupName(node: Node): WireupName | undefined {
    return wireupName(this.reader, node)
  }

  isCallTo(node: Node, name: WireupName): node is CallExpression {
    return node.type === 'CallExpression' && this.wireupName(node.callee) === name
  }

  /** Whether a node is written in this file. */
  has(node: Node): boolean {
    let top = node
    while (top.parent) top = top.parent
    return top === this.parsed.program
  }
}

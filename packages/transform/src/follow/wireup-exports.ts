import type { Node } from 'oxc-parser'
import { importedAs } from '../source/definitions.ts'
import { isDependency } from '../source/file-kinds.ts'
import type { Imported } from '../source/names.ts'
import { keyName, unwrap } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
import { packageOf } from './packages.ts'
import type { Reader } from './reader.ts'
import { type Gate, Search } from './search.ts'

const NAMES = [
  'Injected',
  'Config',
  'Lazy',
  'injectable',
  'injected',
  'factory',
  'decorate',
  'worker',
  'cradle',
  'discover',
  'inject',
  'keyOf',
  'named',
] as const
/** The exports of Wireup that the transform acts on. */
export type WireupName = (typeof NAMES)[number]

const PACKAGE = String.raw`(?:@wireup/[\w./-]+|wireup(?:/[\w./-]+)?)`
const WIREUP_SPECIFIER = new RegExp(`^${PACKAGE}$`)
const IMPORTS_WIREUP = new RegExp(String.raw`(?:from|import|require)\s*(?:\(\s*)?['"\`]${PACKAGE}['"\`]`)
const IMPORT = /\bimport\b[\w$\s,]{0,200}(?:\{([^{}]*)\}|\*\s*as\s+([\w$]+))\s*from\s*['"]([^'"\n]+)['"]/g
const ANY_NAME = new RegExp(String.raw`(?:([\w$]+)\.)?\b(${NAMES.join('|')})\b`, 'g')

export function isWireupSpecifier(specifier: string): boolean {
  return WIREUP_SPECIFIER.test(specifier)
}

/** Whether a file's text imports a package of Wireup. */
export function importsWireup(code: string): boolean {
  return IMPORTS_WIREUP.test(code)
}

/** The Wireup package that the transformed file takes something from, judging by its text alone. */
export function wireupPackageUsed(reader: Reader): string | undefined {
  const { code, path } = reader.file
  const direct = code.includes('wireup') && IMPORTS_WIREUP.exec(code)?.[0]
  if (direct) return direct.slice(direct.search(/@?wireup/), -1)
  if (!NAMES.some((name) => code.includes(name))) return undefined
  for (const [, names, namespace, specifier = ''] of code.matchAll(IMPORT)) {
    for (const [, owner, name = ''] of (names ?? code).matchAll(ANY_NAME)) {
      const source = owner === namespace && wireupPackageBehind(reader, specifier, name, path)
      if (source) return source
    }
  }
  return undefined
}

/** Which of Wireup's exports an expression or a type reference is, under whatever name it was imported. */
export function wireupName(reader: Reader, node: Node): WireupName | undefined {
  if (node.type === 'TSTypeReference') {
    return node.typeArguments ? wireupExport(reader, importedAs(node.typeName, 'type'), node) : undefined
  }
  const value = unwrap(node)
  // Most callees are methods, whose names rule them out without a look-up.
  if (value.type === 'MemberExpression' && !isWireupName(keyName(value.property, value.computed)))
    return undefined
  return wireupExport(reader, importedAs(value, 'value'), node)
}

/** Which of Wireup's exports an import is, be it directly or through a module that re-exports it. */
export function wireupExport(
  reader: Reader,
  imported: Imported | undefined,
  place: Node,
): WireupName | undefined {
  const name = imported?.path[0]
  if (imported?.path.length !== 1 || !isWireupName(name)) return undefined
  const { specifier } = imported
  return isWireupSpecifier(specifier) || wireupPackageBehind(reader, specifier, name, fileOf(place).path)
    ? name
    : undefined
}

function isWireupName(name: string | undefined): name is WireupName {
  return NAMES.includes(name as WireupName)
}

function wireupPackageBehind(reader: Reader, specifier: string, name: string, importer: string) {
  let source: string | undefined
  const gate: Gate = (next, from) => {
    if (isWireupSpecifier(next.specifier)) {
      if (next.path.join('.') === name) source = next.specifier
      return 'stop'
    }
    // Many packages export a `Config` or an `inject`. Only one that depends on Wireup is worth reading.
    const path = reader.resolve(next.specifier, from)
    return path && (!isDependency(path) || packageOf(reader, path).manifest?.usesWireup) ? 'enter' : 'skip'
  }
  new Search(reader, gate).inModule({ specifier, path: [name], isTypeOnly: false }, importer)
  return source
}

import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { SOURCE_FILE } from '../source/file-kinds.ts'
import type { Imported } from '../source/names.ts'
import { parse } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import { readText } from './read-text.ts'
import { resolveTypes } from './resolver.ts'

const NAMES = [
  'Injected',
  'Config',
  'Lazy',
  'injectable',
  'injected',
  'factory',
  'decorate',
  'discover',
  'inject',
  'named',
] as const
/** The exports of Wireup that the transform acts on. */
export type WireupName = (typeof NAMES)[number]

const PACKAGE = String.raw`(?:@wireup/[\w./-]+|wireup(?:/[\w./-]+)?)`
const WIREUP_SPECIFIER = new RegExp(`^${PACKAGE}$`)
const IMPORTS_WIREUP = new RegExp(String.raw`(?:from|import|require)\s*(?:\(\s*)?['"\`]${PACKAGE}['"\`]`)
const IMPORT = /\bimport\b[\w$\s,]{0,200}(?:\{([^{}]*)\}|\*\s*as\s+([\w$]+))\s*from\s*['"]([^'"\n]+)['"]/g
const ANY_NAME = new RegExp(String.raw`(?:([\w$]+)\.)?\b(${NAMES.join('|')})\b`, 'g')

export function isWireupName(name: string | undefined): name is WireupName {
  return NAMES.includes(name as WireupName)
}

export function isWireupSpecifier(specifier: string): boolean {
  return WIREUP_SPECIFIER.test(specifier)
}

/** Tells which of one file's imports are Wireup's, be it directly or through a module that re-exports them. */
export class WireupExports {
  /** The other files that were read to find out. */
  readonly consulted = new Set<string>()
  readonly #importer: string
  readonly #packages = new Map<string, string | undefined>()

  constructor(importer: string) {
    this.#importer = importer
  }

  /** The Wireup package that the file takes something from, judging by its text alone. */
  usedBy(code: string): string | undefined {
    const direct = code.includes('wireup') && IMPORTS_WIREUP.exec(code)?.[0]
    if (direct) return direct.slice(direct.search(/@?wireup/), -1)
    if (!NAMES.some((name) => code.includes(name))) return undefined
    for (const [, names, namespace, specifier = ''] of code.matchAll(IMPORT)) {
      for (const [, owner, name = ''] of (names ?? code).matchAll(ANY_NAME)) {
        const source = owner === namespace && this.#packageOf(specifier, name)
        if (source) return source
      }
    }
    return undefined
  }

  nameOf(imported: Imported | undefined): WireupName | undefined {
    const name = imported?.path[0]
    if (imported?.path.length !== 1 || !isWireupName(name)) return undefined
    return this.#packageOf(imported.specifier, name) ? name : undefined
  }

  #packageOf(specifier: string, name: string): string | undefined {
    if (isWireupSpecifier(specifier)) return specifier
    const id = `${name} ${specifier}`
    if (!this.#packages.has(id))
      this.#packages.set(id, this.#follow(specifier, name, this.#importer, new Set()))
    return this.#packages.get(id)
  }

  #follow(specifier: string, name: string, importer: string, seen: Set<string>): string | undefined {
    if (isWireupSpecifier(specifier)) return specifier
    const path = resolveTypes(specifier, importer)
    if (!path || seen.has(path) || !SOURCE_FILE.test(path) || isUnrelatedPackage(path)) return undefined
    seen.add(path)
    const code = readText(path)
    if (!/\bexport\s*(?:type\s*)?[*{]/.test(code)) return undefined
    if (!code.includes(name) && !/\bexport\s*(?:type\s*)?\*/.test(code)) return undefined
    this.consulted.add(path)
    const entries = parse(new SourceFile(code, path, dirname(path))).module.staticExports.flatMap(
      (e) => e.entries,
    )
    const named = entries.find((entry) => entry.exportName.name === name)
    // A name of the module's own hides the same name in an `export *`.
    const candidates = named
      ? [named].filter((entry) => entry.importName.name === name)
      : entries.filter((entry) => entry.importName.kind === 'AllButDefault')
    for (const { moduleRequest } of candidates) {
      const source = moduleRequest && this.#follow(moduleRequest.value, name, path, seen)
      if (source) return source
    }
    return undefined
  }
}

/** Many packages export a `Config` or an `inject`. Only one that depends on Wireup is worth reading. */
function isUnrelatedPackage(path: string): boolean {
  const folder = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0]
  const manifest = `${folder}/package.json`
  return folder !== undefined && !(existsSync(manifest) && readText(manifest).includes('wireup'))
}

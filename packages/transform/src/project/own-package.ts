// Imports that a file's own package.json answers: `#name` through `imports`, and its own name through `exports`.
import { existsSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { resolveExports, resolveImports } from 'resolve-pkg-maps'
import { manifestPath } from '../source/paths.ts'
import type { Conditions } from './conditions.ts'
import { readText } from './read-text.ts'
import type { Tsconfig } from './tsconfigs.ts'

export interface OwnPackage {
  folder: string
  name?: string
  type?: unknown
  imports?: Parameters<typeof resolveImports>[0]
  exports?: Parameters<typeof resolveExports>[0]
}

const OUTPUT_EXTENSION = /\.(?:d\.([cm]?)ts|([cm]?)js)$/

/** The nearest package.json. One that can't be parsed answers no import, and is reported where its settings are read. */
export function ownPackageOf(folder: string): OwnPackage | undefined {
  const path = manifestPath(folder)
  if (!existsSync(path)) return dirname(folder) === folder ? undefined : ownPackageOf(dirname(folder))
  try {
    return { ...JSON.parse(readText(path)), folder }
  } catch {
    return { folder }
  }
}

/**
 * The files that the package.json names for an import, whether or not they exist. Node takes the first, and
 * TypeScript the first that has types.
 */
export function targetsOf(own: OwnPackage, specifier: string, conditions: Conditions): string[] {
  const { folder, name, imports, exports } = own
  try {
    let targets: string[] = []
    if (imports && specifier.startsWith('#')) targets = resolveImports(inTurn(imports), specifier, conditions)
    else if (exports && name && `${specifier}/`.startsWith(`${name}/`))
      targets = resolveExports(inTurn(exports), specifier.slice(name.length + 1), conditions)
    const foreign = targets.findIndex((target) => !target.startsWith('./'))
    return targets.slice(0, foreign === -1 ? undefined : foreign).map((target) => join(folder, target))
  } catch {
    // It has no entry for the import.
    return []
  }
}

/** Writes each choice by conditions as a list, so that every target that fits is given, and not only the first. */
function inTurn<Targets>(targets: Targets): Targets {
  if (typeof targets !== 'object' || targets === null) return targets
  if (Array.isArray(targets)) return targets.map(inTurn) as Targets
  const entries = Object.entries(targets).map(([key, value]) => [key, inTurn(value)])
  const isBySubpath = entries.some(([key]) => /^[.#]/.test(key))
  return isBySubpath
    ? Object.fromEntries(entries)
    : (entries.map(([key, value]) => ({ [key]: value })) as Targets)
}

/** The source that `tsc` makes a file of `outDir` or `declarationDir` from. */
export function sourceOfOutput(output: string, { path, settings }: Tsconfig): string | undefined {
  const { rootDir = dirname(path), outDir, declarationDir } = settings
  const [extension, ofTypes, ofCode] = OUTPUT_EXTENSION.exec(output) ?? []
  const folder = [declarationDir, outDir].find((each) => each && output.startsWith(each + sep))
  if (!extension || !folder) return undefined
  const stem = join(rootDir, output.slice(folder.length, -extension.length))
  const kind = ofTypes || ofCode
  const extensions = kind ? [`.${kind}ts`, `.${kind}js`] : ['.tsx', '.ts', '.jsx', '.js']
  return extensions.map((each) => stem + each).find((source) => existsSync(source))
}

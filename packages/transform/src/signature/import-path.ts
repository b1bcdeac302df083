import { isBuiltin } from 'node:module'
import { dirname, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { exportedNames, pathTo } from '../follow/block-names.ts'
import { packageOf } from '../follow/packages.ts'
import { publicNameOf } from '../follow/public-name.ts'
import type { Memory } from '../follow/reader.ts'
import type { Declaration } from '../follow/search.ts'
import { importKey, isTypesOnly } from '../project/resolver.ts'
import { DECLARATION_FILE, isRelative } from '../source/file-kinds.ts'
import type { Imported } from '../source/names.ts'
import { fileOf, treeOf } from '../source/parsed-file.ts'
import { pathFrom } from '../source/paths.ts'
import type { Module } from './module.ts'

/** An import, and the file that it is written in. */
type Step = Imported & { importer: string }

/** How the transformed file can import a value that another file declares, if it can. */
export function importPathOf(module: Module, declaration: Declaration): Imported | undefined {
  const { path } = fileOf(declaration.node)
  const isSource = !DECLARATION_FILE.test(path)
  const isBeside = isSource && isInOwnPackage(module, path) && module.surroundings.emits?.(path) !== false
  const found = isBeside ? fromDeclaringFile(module, declaration) : fromOutside(module, declaration)
  return found && (isSource || hasCode(module, found.specifier)) ? found : undefined
}

const WITH_CODE = (): Memory<string, boolean> => new Map()

/** Whether a module is more than declarations. */
export function hasCode({ reader, file }: Module, specifier: string): boolean {
  return reader.remember(reader.project.cache(WITH_CODE), importKey(specifier, file.path), () => {
    if (!isBuiltin(specifier)) reader.resolve(specifier, file.path)
    return !isTypesOnly(specifier, file.path)
  })
}

/** The specifier of another source file. `tsc` leaves specifiers alone, so for it they name the output. */
export function specifierOf(module: Module, path: string): string {
  const written = relativeTo(module, path)
  return module.surroundings.emits ? written.replace(/\.([cm]?)[jt]sx?$/, '.$1js') : written
}

/** Goes straight to the file, since a barrel on the way could close an import cycle. */
function fromDeclaringFile(module: Module, { node, route }: Declaration): Imported | undefined {
  const { path: file } = fileOf(node)
  const path = route.at(-1)?.path ?? exportPathOf(node)
  if (!path) return undefined
  // The project's own import of the file shows how its tools want the path spelt.
  const example = module.surroundings.emits ? undefined : (route.at(-1) ?? module.reader.arrivals.get(file))
  return {
    specifier: (example && respell(module, { ...example, path })?.specifier) ?? specifierOf(module, file),
    path,
  }
}

/** Enters another package as the project's own code does, or else by the name that the package exports. */
function fromOutside(module: Module, { node, route }: Declaration): Imported | undefined {
  const isOurs = ({ importer }: { importer: string }) =>
    isInOwnPackage(module, importer) && module.surroundings.emits?.(importer) !== false
  const start = route.findLastIndex((hop) => hop.importer === module.file.path || isOurs(hop))
  // A value gets through from after the last `export type`.
  const usable = route.slice(
    Math.max(
      start,
      route.findLastIndex(({ isTypeOnly }) => isTypeOnly),
      0,
    ),
  )
  for (const hop of usable) {
    const found = isOurs(hop) || !isRelative(hop.specifier) ? respell(module, hop) : undefined
    if (found) return found
  }
  const { path: file } = fileOf(node)
  const name = packageOf(module.reader, file).manifest?.name
  const published = name && publicNameOf(module.reader, node)
  const specifier = published && name + published.subpath
  if (specifier && module.reader.resolve(specifier, module.file.path))
    return { specifier, path: published.path }
  const arrival = module.reader.arrivals.get(file)
  const path = exportPathOf(node)
  const last = route[start] ?? (arrival && path && isOurs(arrival) ? { ...arrival, path } : undefined)
  return last && respell(module, last)
}

/** The name that a declaration's own file exports it under. */
function exportPathOf(declaration: Node): string[] | undefined {
  const [name = '', ...members] = pathTo(declaration)
  const [exported] = exportedNames(treeOf(declaration).program, name)
  return exported === undefined ? undefined : [exported, ...members]
}

/** Another file's import, as the transformed file has to write it to reach the same module. */
function respell(module: Module, { specifier, path, importer }: Step): Imported | undefined {
  const { reader, file } = module
  if (importer === file.path) return { specifier, path }
  if (isRelative(specifier))
    return { specifier: relativeTo(module, resolve(dirname(importer), specifier)), path }
  const isSame =
    isBuiltin(specifier) || reader.resolve(specifier, file.path) === reader.resolve(specifier, importer)
  return isSame ? { specifier, path } : undefined
}

function relativeTo({ file }: Module, path: string): string {
  const written = pathFrom(dirname(file.path), path)
  return /^\.\.(\/|$)/.test(written) ? written : `./${written}`
}

function isInOwnPackage({ reader, file }: Module, path: string): boolean {
  return path === file.path || packageOf(reader, path).folder === packageOf(reader, file.path).folder
}

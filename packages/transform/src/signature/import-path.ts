import { isBuiltin } from 'node:module'
import { dirname, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { exportedNames, pathTo } from '../follow/block-names.ts'
import { packageOf } from '../follow/packages.ts'
import { publicNameOf } from '../follow/public-name.ts'
import type { Memory } from '../follow/reader.ts'
import type { Declaration } from '../follow/search.ts'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import type { Resolver } from '../project/resolver.ts'
import { lookUp } from '../source/bindings.ts'
import { DECLARATION_FILE, isRelative } from '../source/file-kinds.ts'
import type { Imported } from '../source/names.ts'
import { fileOf, treeOf } from '../source/parsed-file.ts'
import { pathFrom } from '../source/paths.ts'
import type { Module } from './module.ts'

/** An import, and the file that it is written in. */
type ImportHop = Imported & { importer: string }
type Kind = ReturnType<Resolver['kindOf']>

const KINDS = (): Memory<string, Kind> => new Map()

/** How the transformed file can import a value that another file declares, if it can. */
export function importPathOf(module: Module, declaration: Declaration): Imported | undefined {
  const { path } = fileOf(declaration.node)
  const isSource = !DECLARATION_FILE.test(path)
  const isBeside = isSource && isInOwnPackage(module, path) && module.surroundings.emits?.(path) !== false
  const found = isBeside
    ? (throughOwnPackage(module, declaration) ?? fromDeclaringFile(module, declaration))
    : fromOutside(module, declaration)
  return found && (isSource || kindOf(module, found.specifier) !== 'declarations') ? found : undefined
}

/**
 * The specifier by which the transformed file can run a module that it imports for types alone. Where neither the
 * transform nor its tool finds that module there is none, as the import would stop the program.
 */
export function runnableSpecifier(module: Module, specifier: string): string | undefined {
  const { reader, file, surroundings } = module
  const kind = kindOf(module, specifier)
  if (kind === 'unknown') {
    reader.dontRemember()
    return importsValueFrom(module, specifier) || surroundings.findsModule(specifier) ? specifier : undefined
  }
  // `tsc` leaves a tsconfig path in its output, where Node doesn't know it.
  const aliased = surroundings.emits && reader.project.resolver.alias(specifier, file.path)
  if (aliased && surroundings.emits?.(aliased) && kind === 'code') return specifierOf(module, aliased)
  return kind === 'code' ? specifier : undefined
}

function importsValueFrom({ parsed }: Module, specifier: string): boolean {
  return parsed.program.body.some(
    (statement) =>
      statement.type === 'ImportDeclaration' &&
      statement.source.value === specifier &&
      statement.specifiers.some(({ local }) => {
        const binding = lookUp(local.name, 'value', parsed.program)
        return binding && parsed.usesAsValue(local.name, binding)
      }),
  )
}

function kindOf({ reader, file }: Module, specifier: string): Kind {
  return reader.remember(reader.project.cache(KINDS), reader.key(specifier, file.path), () => {
    if (!isBuiltin(specifier)) reader.resolve(specifier, file.path)
    return reader.project.resolver.kindOf(specifier, file.path)
  })
}

/** The specifier of another source file. `tsc` leaves specifiers alone, so for it they name the output. */
export function specifierOf(module: Module, path: string): string {
  const written = relativeTo(module, path)
  return module.surroundings.emits ? written.replace(/\.([cm]?)[jt]sx?$/, '.$1js') : written
}

/** Where package.json leads to the project's own output, the class that runs is there, and Node's conditions choose it. */
function throughOwnPackage(module: Module, { route }: Declaration): Imported | undefined {
  const { resolver } = module.reader.project
  const last = route.findLastIndex(({ specifier, importer }) => resolver.leadsToOutput(specifier, importer))
  const hop = route[last]
  if (!hop || route.slice(last + 1).some(({ isTypeOnly }) => isTypeOnly)) return undefined
  // A build makes the output, and enters no barrel. Any other tool needs the output to be there.
  const isUsable = module.surroundings.emits
    ? hop === route.at(-1)
    : resolver.module(hop.specifier, hop.importer, NODE_CONDITIONS.import)
  return isUsable ? respell(module, hop) : undefined
}

/** Goes straight to the file, since a barrel on the way could close an import cycle. */
function fromDeclaringFile(module: Module, { node, route }: Declaration): Imported | undefined {
  const { path: file } = fileOf(node)
  const path = route.at(-1)?.path ?? exportPathOf(node)
  if (!path) return undefined
  // The project's own import of the file shows how its tools want the path spelt.
  const example = module.surroundings.emits ? undefined : (route.at(-1) ?? module.reader.arrivals.get(file))
  const respelt = example && isKnownToTools(module, example) && respell(module, { ...example, path })
  return { specifier: respelt ? respelt.specifier : specifierOf(module, file), path }
}

/** Only TypeScript finds a file through `rootDirs`, or finds the source of an output that hasn't been built. */
function isKnownToTools({ reader }: Module, { specifier, importer }: Omit<ImportHop, 'path'>): boolean {
  const { resolver } = reader.project
  if (isRelative(specifier)) return !resolver.tsconfigOf(importer)?.compilerOptions.rootDirs
  return !resolver.leadsToOutput(specifier, importer)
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
function respell(module: Module, { specifier, path, importer }: ImportHop): Imported | undefined {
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

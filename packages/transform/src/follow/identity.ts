import { existsSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Node, TSModuleDeclaration } from 'oxc-parser'
import { DECLARATION_FILE, isDependency } from '../source/file-kinds.ts'
import { closest, stringOf } from '../source/nodes.ts'
import { fileOf, type ParsedFile, treeOf } from '../source/parsed-file.ts'
import { pathFrom } from '../source/paths.ts'
import { isGlobal, pathTo } from './block-names.ts'
import { layoutAround, withoutExtension } from './entries.ts'
import { installedName, manifestIn, type Package, packageOf } from './packages.ts'
import { publicNameOf } from './public-name.ts'
import type { Memory, Reader } from './reader.ts'

/**
 * What makes a declaration one key everywhere. Built libraries carry ids, and apps work them out again from
 * those libraries' declaration files, so the way that they are spelt must never change:
 *
 * - `pino#Logger`, `mail/testing#Fake`, `node:http#Agent`: what users import, where a package exports it;
 * - `shop:orders/ports#Store`: otherwise the package, the file from the main entry's folder, and the name;
 * - `shop:orders/ports#Store@12:3`: the same with a position, for a declaration inside a function;
 * - `Env`: the bare name of a global.
 */
export interface Identity {
  id: string
  /** For messages. */
  file: string
  /** The folder of its package, if that has no name to tell it from another such package. */
  namelessPackage?: string
}

const CODE = /Function|Statement$|^StaticBlock$/

export function identityOf(reader: Reader, declaration: Node): Identity {
  const identities = treeOf(declaration).identities as Memory<Node, Identity>
  const identity = reader.remember(identities, declaration, () => identify(reader, declaration))
  const { namelessPackage } = identity
  const own = namelessPackage && packageOf(reader, reader.file.path)
  if (own && !own.manifest?.name && !isSameFolder(own.folder, namelessPackage)) {
    const cause =
      "This is in a package with no name, and so is the file that uses it, so their types can't be told apart."
    const fix = `add a "name" to ${join(namelessPackage, 'package.json')}.`
    const place = ('id' in declaration && declaration.id) || declaration
    throw fileOf(declaration).error('UNUSABLE_TYPE', place, cause, fix)
  }
  return identity
}

function identify(reader: Reader, declaration: Node): Identity {
  const source = fileOf(declaration)
  const isModule = declaration.type === 'Program' || declaration.type === 'TSModuleBlock'
  const name = isModule ? '*' : pathTo(declaration).join('.')
  if (!isModule && isGlobal(declaration)) return { id: name, file: source.shortPath }
  const ambient = stringOf(closest(declaration, isAmbientModule)?.id ?? declaration)
  if (ambient !== undefined && DECLARATION_FILE.test(source.path)) {
    const isNode = /[\\/]@types[\\/]node[\\/]/.test(source.path)
    const specifier = isNode ? ambient.replace(/^(node:)?/, 'node:') : ambient
    return { id: `${flatten(specifier)}#${name}`, file: specifier }
  }
  const { packageName, path, file, namelessPackage, hasPublicNames } = placeOf(reader, treeOf(declaration))
  const isLocal = isInsideCode(declaration)
  const published =
    packageName && hasPublicNames && !isLocal && !isModule && publicNameOf(reader, declaration)
  if (published) return { id: `${packageName}${published.subpath}#${published.path.join('.')}`, file }
  const position = isLocal ? `@${source.at(declaration).slice(source.shortPath.length + 1)}` : ''
  return { id: `${packageName}:${path}#${name}${position}`, file, namelessPackage }
}

/** The part of an identity that all the declarations of a file share. */
interface Place extends Omit<Identity, 'id'> {
  packageName: string
  path: string
  hasPublicNames: boolean
}

function placeOf(reader: Reader, tree: ParsedFile): Place {
  return reader.remember(tree.identities as Memory<object, Place>, tree, () => {
    const { path: absolute, shortPath } = tree.file
    const owner = packageOf(reader, absolute)
    const copy = suffixOfCopy(reader, owner)
    const packageName = nameOf(owner) + copy
    const { base, hasPublicNames = false } = layoutAround(reader.project, absolute, owner)
    const path = pathFrom(base, absolute)
    return {
      packageName,
      path: hasTwin(absolute) ? path : withoutExtension(path),
      file: isDependency(absolute)
        ? `${owner.manifest?.name ?? nameOf(owner)}${copy}/${pathFrom(owner.folder, absolute)}`
        : shortPath,
      namelessPackage: !packageName && owner.manifest ? owner.folder : undefined,
      hasPublicNames,
    }
  })
}

function nameOf({ folder, manifest }: Package): string {
  const installed = installedName(folder)
  // A library that was built with the transform calls itself by its own name, under whichever it is installed.
  const name = (manifest?.usesWireup ? (manifest.name ?? installed) : (installed ?? manifest?.name)) ?? ''
  return flatten(name.replace(/^@types\//, ''))
}

/** A second copy of a package, of a version that is not compatible, declares other types. It goes by `name@2`. */
function suffixOfCopy(reader: Reader, { folder, manifest }: Package): string {
  const installed = installedName(folder)
  const usual = installed && seriesOf(versionSeenFromRoot(reader, installed))
  const series = usual && seriesOf(manifest?.version)
  return series && usual !== series ? `@${series}` : ''
}

/** Writes `@acme/mail` as `acme__mail`, which is also its name under `@types`. */
function flatten(name: string): string {
  return name.replace(/^@([^/]+)\//, '$1__')
}

function versionSeenFromRoot(reader: Reader, name: string): string | undefined {
  for (let folder = reader.root; ; folder = dirname(folder)) {
    const manifest = manifestIn(reader, join(folder, 'node_modules', name))
    if (manifest || dirname(folder) === folder) return manifest?.version
  }
}

/** The part of a version that compatible releases share: `2` of 2.1.0, and `0.4` of 0.4.1. */
function seriesOf(version: string | undefined): string | undefined {
  return /^(?:0\.)?\d+/.exec(version ?? '')?.[0]
}

/** Whether another source file differs from this one in its extension alone, and comes first. */
function hasTwin(path: string): boolean {
  if (path.endsWith('.ts') || DECLARATION_FILE.test(path)) return false
  const twins = ['.ts', '.tsx', '.mts', '.cts'].map((extension) => withoutExtension(path) + extension)
  return twins.slice(0, Math.max(twins.indexOf(path), 0)).some((twin) => existsSync(twin))
}

/** A name in a function or a block may repeat within a file, and so may a class that has none. */
export function isInsideCode(declaration: Node): boolean {
  const holdsCode = (node: Node): node is Node => CODE.test(node.type)
  return declaration.type === 'ClassExpression' || closest(declaration, holdsCode) !== undefined
}

function isAmbientModule(node: Node): node is TSModuleDeclaration {
  return node.type === 'TSModuleDeclaration' && node.id.type === 'Literal'
}

function isSameFolder(a: string, b: string): boolean {
  return a === b || (existsSync(a) && realpathSync(a) === realpathSync(b))
}

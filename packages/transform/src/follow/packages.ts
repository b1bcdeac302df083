import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { type PackageManifest, parseManifest } from '../project/manifest.ts'
import { manifestPath } from '../source/paths.ts'
import type { Memory, Reader } from './reader.ts'

export interface Package {
  folder: string
  /** Absent for files that have no package.json above them. */
  manifest?: PackageManifest
}

const PACKAGES = (): Memory<string, Package> => new Map()

/**
 * The package that a file belongs to: the nearest one with a name, since a package.json without one often
 * only sets the module type of a folder. Where none has a name, it is the outermost.
 */
export function packageOf(reader: Reader, path: string): Package {
  const start = dirname(path)
  return reader.remember(reader.project.cache(PACKAGES), start, () => {
    const folder = findFolder(reader, start)
    // Followed files have real paths, though the root may be a link.
    if (!folder)
      return {
        folder:
          start.startsWith(reader.root) || !existsSync(reader.root) ? reader.root : realpathSync(reader.root),
      }
    reader.read(manifestPath(folder))
    return { folder, manifest: manifestIn(reader, folder) }
  })
}

export function manifestIn(reader: Reader, folder: string): PackageManifest | undefined {
  const snapshot = reader.peek(manifestPath(folder))
  return snapshot && parseManifest(snapshot)
}

/** The name that a package is installed under, if its folder is directly in node_modules. */
export function installedName(folder: string): string | undefined {
  return /[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^@\\/][^\\/]*)$/.exec(folder)?.[1]?.replace('\\', '/')
}

function findFolder(reader: Reader, start: string): string | undefined {
  let outermost: string | undefined
  for (let folder = start; basename(folder) !== 'node_modules'; folder = dirname(folder)) {
    const manifest = manifestIn(reader, folder)
    if (installedName(folder)) return folder
    // A few packages repeat their name in the package.json of a subfolder.
    if (manifest?.name && !folder.includes('node_modules')) return folder
    if (manifest) outermost = folder
    if (dirname(folder) === folder) break
  }
  return outermost
}

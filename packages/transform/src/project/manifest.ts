import { dirname } from 'node:path'
import { manifestPath } from '../source/paths.ts'
import { projectAt } from './project.ts'
import type { Snapshot } from './snapshots.ts'

/** What matters here of a package.json. */
export interface PackageManifest {
  name?: string
  version?: string
  type?: unknown
  private?: boolean
  main?: string
  types?: string
  typings?: string
  exports?: unknown
  wireup?: { autowire?: unknown }
  usesWireup: boolean
}

/** The settings that a package.json has for the files below it. */
export interface Manifest {
  folder: string
  type: unknown
  autowire: unknown
}

/** Gives a file as it is now. */
export type Peek = (path: string) => Snapshot | undefined

/** The package.json that governs a folder. It is read again if it changes, as it may under a watcher. */
export function manifestFor(
  folder: string,
  peek: Peek = (path) => projectAt().files.current(path),
): Manifest | undefined {
  const snapshot = peek(manifestPath(folder))
  if (!snapshot) return dirname(folder) === folder ? undefined : manifestFor(dirname(folder), peek)
  const { type, wireup } = parseManifest(snapshot)
  return { folder, type, autowire: wireup?.autowire }
}

/** Gives the same object for as long as the file is unchanged. */
export function parseManifest(snapshot: Snapshot): PackageManifest {
  const { path, text } = snapshot
  try {
    snapshot.json ??= Object.assign(JSON.parse(text), { usesWireup: text.includes('wireup') })
    return snapshot.json as PackageManifest
  } catch (cause) {
    throw new Error(`Wireup could not read ${path}: ${(cause as Error).message}`, { cause })
  }
}

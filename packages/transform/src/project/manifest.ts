import { dirname } from 'node:path'
import { manifestPath } from '../source/paths.ts'
import { currentSnapshot, type Snapshot } from './snapshots.ts'

/** What matters here of a package.json. */
export interface Manifest {
  folder: string
  type: unknown
  autowire: unknown
}

const manifests = new WeakMap<Snapshot, Manifest>()

/** Gives a file as it is now. */
export type Peek = (path: string) => Snapshot | undefined

/** The package.json that governs a folder. It is read again if it changes, as it may under a watcher. */
export function manifestFor(
  folder: string,
  peek: Peek = (path) => currentSnapshot(path, Date.now()),
): Manifest | undefined {
  const snapshot = peek(manifestPath(folder))
  if (!snapshot) return dirname(folder) === folder ? undefined : manifestFor(dirname(folder), peek)
  if (!manifests.has(snapshot)) {
    try {
      const { type, wireup } = JSON.parse(snapshot.text)
      manifests.set(snapshot, { folder, type, autowire: wireup?.autowire })
    } catch (cause) {
      throw new Error(`Wireup could not read ${snapshot.path}: ${(cause as Error).message}`, { cause })
    }
  }
  return manifests.get(snapshot)
}

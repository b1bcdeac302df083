import { statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { readText } from './read-text.ts'

/** What matters here of a package.json. */
export interface Manifest {
  folder: string
  type: unknown
  autowire: unknown
}

const manifests = new Map<string, Manifest & { modified: number }>()

/** The package.json that governs a folder. It is read again if it changes, as it may under a watcher. */
export function manifestFor(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json')
  const modified = statSync(path, { throwIfNoEntry: false })?.mtimeMs
  if (modified === undefined) return dirname(folder) === folder ? undefined : manifestFor(dirname(folder))
  if (manifests.get(folder)?.modified !== modified) {
    try {
      const { type, wireup } = JSON.parse(readText(path))
      manifests.set(folder, { folder, type, autowire: wireup?.autowire, modified })
    } catch (cause) {
      throw new Error(`Wireup could not read ${path}: ${(cause as Error).message}`, { cause })
    }
  }
  return manifests.get(folder)
}

import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { readText } from './read-text.ts'

/** What matters here of a package.json. */
export interface Manifest {
  folder: string
  type: unknown
  autowire: unknown
}

const manifests = new Map<string, Manifest | undefined>()

/** The package.json that governs a folder. */
export function manifestFor(folder: string): Manifest | undefined {
  if (!manifests.has(folder)) manifests.set(folder, findManifest(folder))
  return manifests.get(folder)
}

function findManifest(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json')
  if (!existsSync(path)) return dirname(folder) === folder ? undefined : manifestFor(dirname(folder))
  try {
    const { type, wireup } = JSON.parse(readText(path))
    return { folder, type, autowire: wireup?.autowire }
  } catch (cause) {
    throw new Error(`Wireup could not read ${path}: ${(cause as Error).message}`, { cause })
  }
}

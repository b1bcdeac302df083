import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** A path under `dist`, which git ignores and from which the workspace's packages can be imported. */
export function scratchPath(name: string): string {
  return join(import.meta.dirname, '../../dist', name)
}

export function writeScratch(name: string, text: string): string {
  const path = scratchPath(name)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
  return path
}

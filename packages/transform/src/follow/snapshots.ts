import { statSync } from 'node:fs'
import { readText } from '../project/read-text.ts'
import { forgetResolutions } from '../project/resolver.ts'
import type { ParsedFile } from '../source/parsed-file.ts'

/** One version of a file. It stays the same object for as long as the text does, so it is parsed once. */
export interface Snapshot {
  readonly text: string
  /** What the file system said of it. Absent where that would not show a change. */
  stamp?: string
  parsed?: ParsedFile
}

/** File times are coarse: a file this young could be written again and keep its time. */
const SETTLED_AFTER_MS = 50

const snapshots = new Map<string, Snapshot>()

/** A file as it is on the disk now, or `undefined` if there is none. */
export function currentSnapshot(path: string): Snapshot | undefined {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isFile()) return undefined
  const stamp = `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size}`
  const known = snapshots.get(path)
  if (known?.stamp === stamp) return known
  const snapshot = snapshotOf(path, readText(path))
  snapshot.stamp = Date.now() - stats.ctimeMs > SETTLED_AFTER_MS ? stamp : undefined
  // A package.json or a tsconfig.json decides where imports lead.
  if (known && known !== snapshot && path.endsWith('.json')) forgetResolutions()
  return snapshot
}

/** The snapshot of a text that a tool handed over, which may differ from what is on the disk. */
export function snapshotOf(path: string, text: string): Snapshot {
  const known = snapshots.get(path)
  if (known?.text === text) return known
  const snapshot = { text }
  snapshots.set(path, snapshot)
  return snapshot
}

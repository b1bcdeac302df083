import { statSync } from 'node:fs'
import { isDependency } from '../source/file-kinds.ts'
import type { ParsedFile } from '../source/parsed-file.ts'
import { readText } from './read-text.ts'

/** One version of a file. It stays the same object for as long as the text does, so it is parsed once. */
export interface Snapshot {
  readonly path: string
  readonly text: string
  /** Its tree, once it has been transformed or a name has been followed into it. */
  parsed: ParsedFile | undefined
  /** Its value, once it has been read as JSON. */
  json?: object
  /** When the file last changed, or NaN where a further change might not show. */
  changedAt: number
  /** Until when it is taken to be current, without asking the file system. */
  trustedUntil: number
}

/** File times are coarse: a file this young could be written again and keep its time. */
const SETTLED_AFTER_MS = 50
/** Every file of a build reads the same few packages. Those installed a while ago are looked at less often. */
const INSTALLED_AFTER_MS = 60_000
const INSTALLED_TRUSTED_MS = 200

/** The latest version of each file that has been looked at. */
export class Snapshots {
  readonly #latest = new Map<string, Snapshot>()
  readonly #onSettingsChange: () => void

  /** The callback hears that a package.json or a tsconfig.json has changed. */
  constructor(onSettingsChange: () => void) {
    this.#onSettingsChange = onSettingsChange
  }

  /** A file as it is on the disk at the time `now`, or `undefined` if there is none. */
  current(path: string, now: number = Date.now()): Snapshot | undefined {
    const known = this.#latest.get(path)
    if (known && now < known.trustedUntil) return known
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats?.isFile()) return undefined
    const changedAt = Math.max(stats.ctimeMs, stats.mtimeMs)
    const snapshot = known?.changedAt === changedAt ? known : this.#withText(path, readText(path))
    const age = now - changedAt
    snapshot.changedAt = age > SETTLED_AFTER_MS ? changedAt : Number.NaN
    if (age > INSTALLED_AFTER_MS && isDependency(path)) snapshot.trustedUntil = now + INSTALLED_TRUSTED_MS
    if (known && known !== snapshot && path.endsWith('.json')) this.#onSettingsChange()
    return snapshot
  }

  /**
   * The snapshot of a text that a tool handed over to be transformed, which may differ from what is on the disk.
   * If it was transformed before, it is parsed anew, and nothing that refers to the old nodes may be used again.
   */
  handedOver(path: string, text: string): Snapshot {
    return this.#latest.get(path)?.parsed?.isOutline ? this.#add(path, text) : this.#withText(path, text)
  }

  #withText(path: string, text: string): Snapshot {
    const known = this.#latest.get(path)
    return known?.text === text ? known : this.#add(path, text)
  }

  #add(path: string, text: string): Snapshot {
    const snapshot = { path, text, parsed: undefined, changedAt: Number.NaN, trustedUntil: 0 }
    this.#latest.set(path, snapshot)
    return snapshot
  }
}

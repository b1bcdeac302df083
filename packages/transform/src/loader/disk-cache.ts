import { createHash, randomUUID } from 'node:crypto'
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import { declarersAround } from '../project/declarers.ts'
import { projectAt } from '../project/project.ts'

/** A result, and what it depends on besides the inputs that the caller knew beforehand. */
export interface Computed<Value> {
  value: Value
  /** Files and folders. One that doesn't exist counts too. */
  files: readonly string[]
  resolutions: readonly { specifier: string; importer: string; path?: string | undefined }[]
  /** Which files declared globals, or added to modules, in the program of a file. */
  declared?: readonly { path: string | undefined; fingerprint: string }[]
}

interface Entry<Value> extends Omit<Computed<Value>, 'files'> {
  inputs: string
  stamps: [path: string, stamp: string][]
}

const TOOLS = ['oxc-parser', 'oxc-resolver', 'oxc-transform', 'esbuild']

let setUp: { folder: string | undefined; tools: string } | undefined
/** Many files follow the same few, so within one turn of the event loop each is looked at once. */
const recentStamps = new Map<string, string>()

/**
 * Gives what `compute` gave in an earlier process, if the inputs and all that it read are unchanged. There is one
 * entry for each name, so the cache doesn't grow with edits. Whatever goes wrong with it only costs time.
 */
export function cached<Value>(name: unknown[], inputs: unknown[], compute: () => Computed<Value>): Value {
  setUp ??= { folder: cacheFolder(), tools: describeTools() }
  if (!setUp.folder) return compute().value
  const path = join(setUp.folder, digest([name, process.cwd(), process.version, NODE_CONDITIONS]))
  const key = digest([inputs, setUp.tools])
  const entry = readEntry<Value>(path, key)
  if (entry) return entry.value

  const { value, files, ...answers } = compute()
  // The stamps come first: an edit after them then makes the entry invalid, and one before them is seen here.
  const stamps = files.map((file): [string, string] => [file, stampOf(file)])
  if (!files.some(mayHaveChangedSinceStart)) writeEntry(path, { inputs: key, stamps, ...answers, value })
  return value
}

function readEntry<Value>(path: string, inputs: string): Entry<Value> | undefined {
  try {
    const entry: Entry<Value> = JSON.parse(readFileSync(path, 'utf8'))
    const isValid =
      entry.inputs === inputs &&
      entry.stamps.every(([file, stamp]) => recentStamp(file) === stamp) &&
      (entry.declared ?? []).every(
        ({ path = '', fingerprint }) => declarersAround(projectAt(), path).fingerprint === fingerprint,
      ) &&
      entry.resolutions.every(
        ({ specifier, importer, path }) => projectAt().resolver.types(specifier, importer) === path,
      )
    return isValid ? entry : undefined
  } catch {
    return undefined
  }
}

/** A rename is atomic, so another process reads a whole entry or none. */
function writeEntry(path: string, entry: Entry<unknown>): void {
  const draft = `${path}.${randomUUID()}`
  try {
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(draft, JSON.stringify(entry))
    renameSync(draft, path)
  } catch {
    // The disk may be read-only, or full.
    if (existsSync(draft)) rmSync(draft, { force: true })
  }
}

/** The time of the last change is in it, as no tool can set that back. */
function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false })
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'absent'
}

function recentStamp(path: string): string {
  if (recentStamps.size === 0) setImmediate(() => recentStamps.clear()).unref()
  const stamp = recentStamps.get(path) ?? stampOf(path)
  recentStamps.set(path, stamp)
  return stamp
}

/** If so, the result may come from the file's old text, and must not be stored under its new stamp. */
function mayHaveChangedSinceStart(path: string): boolean {
  // A file that was removed has changed its folder.
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats) return mayHaveChangedSinceStart(dirname(path))
  // Some file systems count in whole seconds, and others lag the clock by a tick.
  const precision = stats.ctimeMs % 1000 === 0 ? 2000 : 20
  return stats.ctimeMs + precision > performance.timeOrigin
}

/** Inside node_modules, it is writable only by those who can already change the code that runs. */
function cacheFolder(): string | undefined {
  const chosen = process.env.WIREUP_CACHE
  if (chosen) return chosen === 'off' ? undefined : resolve(chosen)
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'node_modules'))) return join(folder, 'node_modules/.cache/wireup')
    if (dirname(folder) === folder) return undefined
  }
}

/** By their files, since a version's number doesn't change with a patch or with a build from git. */
function describeTools(): string {
  const own = fileURLToPath(new URL('..', import.meta.url))
  const files = readdirSync(own, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /(?<!\.d)\.[jt]s$/.test(name),
  )
  const { resolve: find } = createRequire(import.meta.url)
  return digest([
    own,
    files.map((name) => stampOf(join(own, name))),
    TOOLS.map((name) => stampOf(find(name))),
  ])
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex')
}

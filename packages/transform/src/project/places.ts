import { dirname, join } from 'node:path'
import { isDependency } from '../source/file-kinds.ts'
import { entriesOf } from './listed-files.ts'

/** What a watcher is given. It watches a folder at any depth. */
export interface Places {
  readonly files: readonly string[]
  readonly folders: readonly string[]
}

/** Signs of a package's root, of its dependencies, or of a build's output, whose changes would start another build. */
const NOT_SOURCE = /^(?:node_modules|\.git|package\.json|tsconfig\.json)$|\.[cm]?js$/

/** Covers these files with folders, in which new files are seen too, wherever a folder holds only source. */
export function placesOf(paths: Iterable<string>): Places {
  const known = new Map<string, boolean>()
  const holdsOnlySource = (folder: string): boolean => {
    let answer = known.get(folder)
    if (answer === undefined) {
      const entries = entriesOf(folder)
      answer =
        dirname(folder) !== folder &&
        !entries.some(({ name }) => NOT_SOURCE.test(name)) &&
        entries.every((entry) => !entry.isDirectory() || holdsOnlySource(join(folder, entry.name)))
      known.set(folder, answer)
    }
    return answer
  }
  const files: string[] = []
  const folders = new Set<string>()
  for (const path of paths) {
    if (isDependency(path)) continue
    let place = path
    while (holdsOnlySource(dirname(place))) place = dirname(place)
    if (place === path) files.push(path)
    else folders.add(place)
  }
  return { files, folders: [...folders] }
}

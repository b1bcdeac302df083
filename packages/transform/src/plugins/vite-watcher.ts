import { dirname, normalize } from 'node:path'
import { isDeclarer } from '../project/declarers.ts'
import { isDependency } from '../source/file-kinds.ts'

/** What is used of the dev server's file watcher. */
export interface Watcher {
  add(path: string): unknown
  on(event: 'add' | 'change' | 'unlink', listener: (path: string) => void): unknown
  emit(event: string, ...details: string[]): unknown
}

/**
 * Gives a function that ties a module to a file or folder that its transform read. A change there is then
 * passed on as a change of the module. Vite's own `addWatchFile` won't do: it takes the path for an import,
 * so it knows nothing of a folder's entries, and doesn't transform a module again for a file that it imports.
 */
export function watchInputs(watcher: Watcher): (path: string, id: string) => void {
  const readers = new Map<string, Set<string>>()
  let isPassingOn = false
  const passOn = (paths: string[]) => {
    if (isPassingOn) return
    isPassingOn = true
    try {
      const modules = new Set(paths.flatMap((path) => [...(readers.get(path) ?? [])]))
      for (const module of modules) watcher.emit('change', module)
    } finally {
      isPassingOn = false
    }
  }
  watcher.on('change', (path) => passOn([normalize(path)]))
  for (const event of ['add', 'unlink'] as const)
    watcher.on(event, (path) => passOn(withFolders(normalize(path))))
  // No module has read a file that only now declares a global or adds to a module, yet any may depend on it.
  const declarers = new Set<string>()
  for (const event of ['add', 'change'] as const)
    watcher.on(event, (path) => {
      if (isPassingOn || readers.size === 0 || declarers.has(path) || isDependency(path) || !isDeclarer(path))
        return
      declarers.add(path)
      passOn([...readers.keys()])
    })
  return (path, id) => {
    if (isDependency(path)) return
    if (!readers.has(path)) watcher.add(path)
    readers.set(path, (readers.get(path) ?? new Set<string>()).add(id.replace(/\?.*/, '')))
  }
}

function withFolders(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...withFolders(dirname(path))]
}

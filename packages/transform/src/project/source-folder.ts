import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { DECLARATION_FILE, SOURCE_FILE } from '../source/file-kinds.ts'

const SKIPPED = /^\.|^(?:node_modules|__tests__|__mocks__)$|\.(?:test|spec|test-d|e2e-spec|bench)\.\w+$/

/** The source files under a folder, in an order that is the same on every system, and the folders read. */
export function readSourceFolder(root: string): { files: string[]; folders: string[] } {
  const files: string[] = []
  const folders = new Map<string, string>()
  const read = (folder: string) => {
    // A link may lead back to where it is.
    const real = realpathSync(folder)
    if (folders.has(real)) return
    folders.set(real, folder)
    const names = new Set(readdirSync(folder).sort())
    for (const name of names) {
      if (SKIPPED.test(name)) continue
      const path = join(folder, name)
      const stats = statSync(path, { throwIfNoEntry: false })
      if (stats?.isDirectory()) read(path)
      else if (stats && isSource(name, names)) files.push(path)
    }
  }
  read(root)
  return { files, folders: [...folders.values()] }
}

function isSource(name: string, siblings: Set<string>): boolean {
  const source = name.replace(/js(x?)$/, 'ts$1')
  const isCompiled = source !== name && (siblings.has(source) || siblings.has(`${source}x`))
  return SOURCE_FILE.test(name) && !DECLARATION_FILE.test(name) && !isCompiled
}

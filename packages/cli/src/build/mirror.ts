import {
  copyFileSync,
  type Dirent,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, parse, sep } from 'node:path'

/** What a compiler is to find in a mirror. All paths are real and absolute. */
export interface Contents {
  /** The files that it reads, each with its text if that differs from the disk's. */
  files: ReadonlyMap<string, string | undefined>
  /** Other folders that it works in. */
  folders: string[]
  /** The folders that it writes to, which start out empty. */
  outputs: string[]
}

/**
 * A temporary copy of the file system's tree, for a compiler that can't be given other texts for its files. Folders
 * that hold sources or outputs are real and all else is a link, so relative paths mean what they do outside, and
 * nothing that the compiler writes reaches the project.
 */
export class Mirror {
  readonly root: string = realpathSync(mkdtempSync(join(tmpdir(), 'wireup-build-')))

  fill({ files, folders, outputs }: Contents): void {
    const real = new Set([...folders, ...outputs, ...[...files.keys()].map(dirname)])
    // A set visits what is added to it during the loop.
    for (const folder of real) real.add(dirname(folder))
    for (const folder of real) mkdirSync(this.inside(folder), { recursive: true })
    for (const [path, text] of files) {
      if (text === undefined) link(path, this.inside(path))
      else writeFileSync(this.inside(path), text)
    }
    for (const folder of real) {
      const isOutput = outputs.some((output) => `${folder}${sep}`.startsWith(output + sep))
      for (const entry of entriesOf(folder)) {
        const path = join(folder, entry.name)
        if (real.has(path) || files.has(path)) continue
        const isSettings = /^(?:node_modules|package\.json|.*tsconfig.*\.json)$/.test(entry.name)
        const mayBeRead = entry.name.endsWith('.json') || isFolder(entry, path)
        if (isSettings || (mayBeRead && !isOutput)) link(path, this.inside(path))
      }
    }
  }

  /** Where a real path is in the mirror. */
  inside(path: string): string {
    const { root } = parse(path)
    return join(this.root, root.replace(/\W/g, ''), path.slice(root.length))
  }

  /** The reverse. */
  outside(path: string): string {
    const rest = path.slice(this.root.length)
    return sep === '/' ? rest : rest.replace(/^\\(\w)/, '$1:')
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true })
  }
}

function link(target: string, path: string): void {
  const isDirectory = statSync(target, { throwIfNoEntry: false })?.isDirectory()
  // Windows lets anybody link to a folder, but not to a file.
  if (process.platform === 'win32' && !isDirectory) copyFileSync(target, path)
  else symlinkSync(target, path, 'junction')
}

function isFolder(entry: Dirent, path: string): boolean {
  try {
    return entry.isDirectory() || (entry.isSymbolicLink() && statSync(path).isDirectory())
  } catch {
    return false
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
  } catch {
    // An output folder may not exist yet, and one above the project may be closed to this user.
    return []
  }
}

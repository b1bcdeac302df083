import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

/** A project's own TypeScript. */
export interface InstalledTypeScript {
  readonly version: string
  /** Whether it is 5.9 or later. */
  readonly isSupported: boolean
  /** Whether it is 7 or later, which runs in a process of its own. */
  readonly isNative: boolean
  /** The path of its `tsc` command. */
  readonly tsc: string
  /** Loads the package, or a subpath of it. */
  // biome-ignore lint/suspicious/noExplicitAny: the caller knows which part of which version's API it uses
  load(subpath?: string): Promise<any>
}

/** The TypeScript that `npx tsc` would run in a folder. */
export function findTypeScript(folder: string): InstalledTypeScript | undefined {
  const require = createRequire(join(folder, 'package.json'))
  let manifest: string
  try {
    manifest = require.resolve('typescript/package.json')
  } catch {
    return undefined
  }
  const { version } = require(manifest) as { version: string }
  const [major = 0, minor = 0] = version.split('.').map(Number)
  return {
    version,
    isSupported: major > 5 || (major === 5 && minor >= 9),
    isNative: major >= 7,
    tsc: join(dirname(manifest), 'bin/tsc'),
    load: async (subpath) =>
      subpath ? import(pathToFileURL(require.resolve(`typescript/${subpath}`)).href) : require('typescript'),
  }
}

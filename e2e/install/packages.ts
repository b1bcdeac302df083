import { globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

export interface Manifest {
  name: string
  version: string
  private?: boolean
  license?: string
  keywords?: string[]
  scripts: Record<string, string>
  engines?: { node?: string }
  exports: Record<string, string | { types: string }>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  peerDependenciesMeta?: Record<string, { optional?: boolean }>
  bundleDependencies?: string[]
}

export const repository = join(import.meta.dirname, '../..')

export function manifestIn(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

/** The packages that are published. */
export const PACKAGES = globSync('packages/*/package.json', { cwd: repository })
  .sort()
  .map((manifest) => join(repository, dirname(manifest)))
  .map((folder) => ({ ...manifestIn(folder), folder }))
  .filter((manifest) => !manifest.private)

/** All that can be imported from them, with the path of its types. */
export const ENTRIES = PACKAGES.flatMap(({ name, folder, exports }) =>
  Object.entries(exports).flatMap(([subpath, target]) =>
    typeof target === 'string'
      ? []
      : [{ specifier: name + subpath.slice(1), types: join(folder, target.types) }],
  ),
)

/** What they ask a project to install, other than each other. */
export const PEERS: Record<string, string> = Object.fromEntries(
  PACKAGES.flatMap(({ peerDependencies = {} }) => Object.entries(peerDependencies)).filter(
    ([name]) => !name.startsWith('@wireup/'),
  ),
)

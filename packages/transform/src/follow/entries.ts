import { existsSync, readdirSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import type { PackageManifest } from '../project/manifest.ts'
import type { Project } from '../project/project.ts'
import { DECLARATION_FILE, SOURCE_FILE, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import type { Package } from './packages.ts'

/** A file that a package offers to its users. */
export interface Entry {
  /** As in `exports`, without the dot: empty for the main entry, or `/testing`. */
  subpath: string
  path: string
}

/** A package as one side sees it: its authors in the source, or its users in the declaration files. */
export interface Layout {
  /** The main entry comes first. */
  entries: Entry[]
  /** The folder of the first entry. From here, a source file and its declaration file have the same path. */
  base: string
  /** Whether declarations go by the names that the entries export, where they have one. */
  hasPublicNames?: boolean
}

/** With more entries than this, a package mirrors its files, and reading them all would be slow. */
const MOST_ENTRIES = 32
const EXTENSION = /(?:\.d)?\.([cm]?)[jt]sx?$/
const BUILD_FOLDER = /^(?:dist|build|out|lib)$/

const OFFERS = () => new WeakMap<PackageManifest, [string, string[]][]>()
const LAYOUTS = () => new WeakMap<PackageManifest, Map<string, Layout>>()

/** The layout of the side that a file is on. Both sides must agree on it knowing only the package.json. */
export function layoutAround(project: Project, path: string, { folder, manifest }: Package): Layout {
  if (!manifest) return { entries: [], base: folder }
  const layouts = project.cache(LAYOUTS)
  const known = layouts.get(manifest) ?? new Map<string, Layout>()
  // Source has one layout. Declaration files have one for each build, which their folder and extension tell.
  const place = DECLARATION_FILE.test(path) ? `${dirname(path)} ${EXTENSION.exec(path)?.[0]}` : 'source'
  const layout = known.get(place) ?? findLayout(project, path, folder, manifest)
  layouts.set(manifest, known.set(place, layout))
  return layout
}

export function withoutExtension(path: string): string {
  return path.replace(EXTENSION, '')
}

function findLayout(project: Project, path: string, folder: string, manifest: PackageManifest): Layout {
  const [top = ''] = relative(folder, path).split(sep)
  const offers = project.cache(OFFERS)
  const offered = offers.get(manifest) ?? offeredBy(manifest)
  offers.set(manifest, offered)
  const mentions = (name: string) =>
    offered.some(([, targets]) => targets.some((each) => each.includes(`${name}/`)))
  const isBuilt = DECLARATION_FILE.test(path) && (top !== 'src' || mentions('src'))
  const locate = ([subpath, targets]: [string, string[]]): Entry[] => {
    const found = isBuilt ? declarationsOf(targets, folder, path) : sourceOf(targets, folder)
    return found ? [{ subpath, path: found }] : []
  }
  const fixed = offered.filter(([subpath]) => !subpath.includes('*'))
  const entries = (fixed.length > MOST_ENTRIES ? fixed.slice(0, 1) : fixed).flatMap(locate)
  if (entries[0]) {
    const hasPublicNames = fixed.length <= MOST_ENTRIES && !looksLikeApp(manifest)
    return { entries, base: dirname(entries[0].path), hasPublicNames }
  }
  if (!isBuilt) return { entries, base: existsSync(join(folder, 'src')) ? join(folder, 'src') : folder }
  const patterns = offered.flatMap(([, targets]) => targets.filter((target) => target.includes('*')))
  const mirrors = patterns.map((pattern) => join(folder, dirname(pattern.replace(/\*.*/, '_'))))
  const fallback = BUILD_FOLDER.test(top) ? join(folder, top) : folder
  // Of `dist/esm/*` and `dist/cjs/*`, the file's own. Of `dist/ports/*` alone, `dist`, as the source has `ports` too.
  const mirror = mirrors.find((each) => path.startsWith(each + sep) && /[\\/](?:esm|cjs|types)$/.test(each))
  return { entries, base: mirror ?? fallback }
}

/** An app's entry offers nothing. If its files all depended on that one, each edit of it would rebuild them. */
function looksLikeApp({
  exports,
  types,
  typings,
  main = 'index.js',
  private: isPrivate,
}: PackageManifest): boolean {
  if (exports || types || typings) return false
  return /^(?:\.\/)?index\.js$/.test(main) || (isPrivate === true && !main.includes('index'))
}

/** Each subpath that the package.json offers, in order, with the files that its conditions name. */
function offeredBy({ exports, types, typings, main }: PackageManifest): [string, string[]][] {
  if (!exports) return [['', targetsIn([types, typings, main ?? 'index.js'])]]
  const subpaths = Object.keys(exports).filter((key) => key.startsWith('.'))
  if (subpaths.length === 0) return [['', targetsIn(exports)]]
  return subpaths
    .sort()
    .map((key): [string, string[]] => [key.slice(1), targetsIn((exports as Record<string, unknown>)[key])])
    .filter((offer) => offer[1].some((target) => SOURCE_FILE.test(target) || target.includes('*')))
}

function targetsIn(value: unknown, targets: string[] = []): string[] {
  if (typeof value === 'string') targets.push(value)
  else if (typeof value === 'object') {
    // `types@<5.4` and its like are for old compilers.
    for (const name in value) if (!name.startsWith('types@<')) targetsIn(value[name as keyof object], targets)
  }
  return targets
}

/** A package may have declarations for both ESM and CommonJS. This picks those of the same build as `near`. */
function declarationsOf(targets: string[], folder: string, near: string): string | undefined {
  const candidates = targets.flatMap((target) => {
    const stem = join(folder, withoutExtension(target))
    return [`${stem}.d.${EXTENSION.exec(target)?.[1] ?? ''}ts`, join(stem, 'index.d.ts')]
  })
  const distance = (path: string) => {
    const steps = relative(dirname(path), near).split(sep)
    const isSameKind = EXTENSION.exec(path)?.[1] === EXTENSION.exec(near)?.[1]
    return steps.filter((step) => step === '..').length * 2 + (isSameKind ? 0 : 1)
  }
  return candidates.filter((path) => existsSync(path)).sort((a, b) => distance(a) - distance(b))[0]
}

/** Finds `src/mail/index.ts` for `dist/esm/mail/index.js`: the source whose path ends most like the target's. */
function sourceOf(targets: string[], folder: string): string | undefined {
  const stated = targets.find((target) => TYPESCRIPT_FILE.test(target) && !DECLARATION_FILE.test(target))
  if (stated && existsSync(join(folder, stated))) return join(folder, stated)
  const endings = targets.flatMap((target) => {
    const steps = relative(folder, join(folder, withoutExtension(target))).split(sep)
    return steps.map((_, index) => steps.slice(index))
  })
  endings.sort((a, b) => b.length - a.length)
  const search = (roots: string[]) =>
    endings
      .flatMap((steps) => roots.map((root) => join(folder, root, ...steps)))
      .flatMap((stem) => ['.ts', '.tsx', '.mts', '.cts', `${sep}index.ts`].map((end) => stem + end))
      .find((path) => existsSync(path))
  const usual = search(['src', ''])
  if (usual || existsSync(join(folder, 'src'))) return usual
  const others = readdirSync(folder).flatMap((name) =>
    name === 'node_modules' ? [] : (search([name]) ?? []),
  )
  return others.length === 1 ? others[0] : undefined
}

import {
  hasSetting,
  isComputed,
  isSection,
  readableSettings,
  settingNames,
  withSettings,
} from './config-sections.ts'
import { isRecord } from './record.ts'

const PLACEHOLDER = /\$\{([^}]*)\}/g

export type Found = { readonly value: unknown } | undefined

export interface ConfigPatch {
  readonly path: string
  readonly value: unknown
}

/** The paths that an expression reads: those in a template's placeholders, or else the expression itself. */
export function pathsIn(expression: string): string[] {
  const paths = Array.from(expression.matchAll(PLACEHOLDER), ([, path = '']) => path.trim())
  return paths.length > 0 ? paths : [expression]
}

/** Fills a template in. What the values contain stays text. */
export function evaluate(expression: string, read: (path: string) => unknown): unknown {
  return pathsIn(expression)[0] === expression
    ? read(expression)
    : expression.replace(PLACEHOLDER, (_, path: string) => String(read(path.trim())))
}

/** The value at a dotted path. The empty path gives the whole tree. */
export function find(tree: unknown, path: string): Found {
  return path === '' && tree !== undefined ? { value: tree } : findBelow(tree, path)
}

// A field whose name has dots in it wins over nested ones.
function findBelow(tree: unknown, path: string): Found {
  if (typeof tree !== 'object' || tree === null) return undefined
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    const field = path.slice(0, end)
    if (!hasSetting(tree, field)) continue
    const value: unknown = Reflect.get(tree, field)
    // `undefined` is how an unset environment variable arrives.
    const found =
      end < path.length ? findBelow(value, path.slice(end + 1)) : value === undefined ? undefined : { value }
    if (found) return found
  }
  return undefined
}

/** Whether one path is the other or lies inside it. */
export function overlaps(one: string, other: string): boolean {
  return one === '' || other === '' || `${one}.`.startsWith(`${other}.`) || `${other}.`.startsWith(`${one}.`)
}

/** The path whose changes can change the value at `path`: itself, or that of the object whose getter gives it. */
export function sourceOf(tree: unknown, path: string): string {
  let section = ''
  for (const name of path.split('.')) {
    if (isComputed(find(tree, section)?.value, name)) return section
    section = section === '' ? name : `${section}.${name}`
  }
  return path
}

/** Like `find`, as if the patches had been written into the tree in order. */
export function findPatched(tree: unknown, path: string, patches: readonly ConfigPatch[]): Found {
  const source = patches.length > 0 ? sourceOf(tree, path) : path
  if (source !== path) return find(patched(tree, source, patches)?.value, below(source, path))
  return patched(tree, path, patches)
}

function patched(tree: unknown, path: string, patches: readonly ConfigPatch[]): Found {
  let found = find(tree, path)
  for (const patch of patches) {
    if (!overlaps(path, patch.path)) continue
    if (path === patch.path) found = patch
    else if (path.length > patch.path.length) found = find(patch.value, below(patch.path, path))
    else found = { value: withField(found?.value, below(path, patch.path), patch.value) }
  }
  return found
}

/** The rest of a path that lies inside another. */
function below(outer: string, path: string): string {
  return outer === '' ? path : path.slice(outer.length + 1)
}

function withField(tree: unknown, path: string, value: unknown): object {
  const section = typeof tree === 'object' && tree !== null ? tree : {}
  const dot = hasSetting(section, path) ? -1 : path.indexOf('.')
  const field = dot < 0 ? path : path.slice(0, dot)
  const changed = dot < 0 ? value : withField(find(section, field)?.value, path.slice(dot + 1), value)
  if (isSection(section)) return withSettings(section, [[field, changed]])
  return Object.assign(Array.isArray(section) ? [] : {}, { ...section, [field]: changed })
}

/** A child's config over its parent's. Plain objects merge into what is there, and everything else replaces it. */
export function mergeConfig(base: unknown, changes: unknown): unknown {
  if (!isSection(base) || !isSection(changes)) return changes === undefined ? base : changes
  const merged = settingNames(changes).flatMap((field): [string, unknown][] => {
    const value = changes[field]
    if (value === undefined) return []
    // An instance further down may be a client or a logger, which must arrive as itself.
    return [[field, isRecord(value) && hasSetting(base, field) ? mergeConfig(base[field], value) : value]]
  })
  return withSettings(base, merged)
}

/** The paths in a tree, a few levels deep, for suggestions. */
export function pathsOf(tree: unknown, prefix = '', depth = 4): string[] {
  if (!isSection(tree) || depth === 0) return []
  return readableSettings(tree).flatMap(([field, value]) =>
    value === undefined ? [] : [prefix + field, ...pathsOf(value, `${prefix}${field}.`, depth - 1)],
  )
}

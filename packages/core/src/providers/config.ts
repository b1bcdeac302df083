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

/** Follows a dotted path through own fields. A field whose name has dots in it wins over nested ones. */
export function find(tree: unknown, path: string): Found {
  if (typeof tree !== 'object' || tree === null) return undefined
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    const field = path.slice(0, end)
    if (!Object.hasOwn(tree, field)) continue
    const value: unknown = Reflect.get(tree, field)
    // `undefined` is how an unset environment variable arrives.
    const found =
      end < path.length ? find(value, path.slice(end + 1)) : value === undefined ? undefined : { value }
    if (found) return found
  }
  return undefined
}

/** Whether one path is the other or lies inside it. */
export function overlaps(one: string, other: string): boolean {
  return `${one}.`.startsWith(`${other}.`) || `${other}.`.startsWith(`${one}.`)
}

/** Like `find`, as if the patches had been written into the tree in order. */
export function findPatched(tree: unknown, path: string, patches: readonly ConfigPatch[]): Found {
  let found = find(tree, path)
  for (const patch of patches) {
    if (!overlaps(path, patch.path)) continue
    if (path === patch.path) found = patch
    else if (path.length > patch.path.length) found = find(patch.value, path.slice(patch.path.length + 1))
    else found = { value: withField(found?.value, patch.path.slice(path.length + 1), patch.value) }
  }
  return found
}

function withField(tree: unknown, path: string, value: unknown): object {
  const fields = (typeof tree === 'object' && tree !== null ? tree : {}) as Record<string, unknown>
  const dot = Object.hasOwn(fields, path) ? -1 : path.indexOf('.')
  const field = dot < 0 ? path : path.slice(0, dot)
  const patched = {
    ...fields,
    [field]: dot < 0 ? value : withField(fields[field], path.slice(dot + 1), value),
  }
  return Array.isArray(tree) ? Object.assign([], patched) : patched
}

/** A child's config over its parent's: records merge, and everything else replaces. */
export function mergeConfig(base: unknown, changes: unknown): unknown {
  if (!isRecord(base) || !isRecord(changes)) return changes === undefined ? base : changes
  const merged = Object.entries(changes).map(([field, value]) => [
    field,
    mergeConfig(Object.hasOwn(base, field) ? base[field] : undefined, value),
  ])
  return { ...base, ...Object.fromEntries(merged) }
}

/** The paths in a tree, a few levels deep, for suggestions. */
export function pathsOf(tree: unknown, prefix = '', depth = 4): string[] {
  if (!isRecord(tree) || depth === 0) return []
  return Object.entries(tree).flatMap(([field, value]) =>
    value === undefined ? [] : [prefix + field, ...pathsOf(value, `${prefix}${field}.`, depth - 1)],
  )
}

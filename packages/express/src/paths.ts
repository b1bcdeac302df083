import type { Layer, Path } from './internals.ts'

/** In Express 4's pattern for a path: a `:name`, with the slash that it may have taken in, or a `*`. */
const PARAMETER = /\(\?:(\\[/.])?\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\)|\(\.\*\)/g

/** Joins paths for a message. A list of paths reads as `(/a|/b)`. */
export function joinPaths(prefix: string, path: Path): string {
  if (Array.isArray(path)) return `${prefix}(${path.map((each) => joinPaths('', each)).join('|')})`
  return prefix + String(path).replace(typeof path === 'string' ? /\/$/ : /^$/, '')
}

/** The path that a layer was given in `use`. */
export function mountPath({ rawPath, regexp, keys = [] }: Layer): Path {
  if (rawPath) return rawPath
  // Before router 2.3, Express 5 kept no trace of it.
  if (!regexp) return '/…'
  const suffix = String.raw`\/?(?=\/|$)`
  if (!regexp.source.endsWith(suffix)) return regexp
  const names = keys.map(({ name }) => (typeof name === 'string' ? `:${name}` : '*'))
  const paths = regexp.source
    .slice(1, -suffix.length)
    .split(`${suffix}|^`)
    .map((source) =>
      source.replace(PARAMETER, (_, slash = '') => slash + names.shift()).replaceAll(/\\([/.])/g, '$1'),
    )
  return paths.length === 1 ? (paths[0] as string) : paths
}

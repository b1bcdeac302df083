import { relative, resolve, sep } from 'node:path'

/** An absolute POSIX path with no step that is empty or starts with a dot. */
const IS_PLAIN = /^(?:\/[^/.][^/]*)+$/

/** `resolve`, which is slow, for the paths that need it. */
export function absolutePath(root: string, path: string): string {
  return sep === '/' && IS_PLAIN.test(path) ? path : resolve(root, path)
}

/** The path of a folder's package.json. */
export function manifestPath(folder: string): string {
  return folder.endsWith(sep) ? `${folder}package.json` : `${folder}${sep}package.json`
}

/** A path from a folder, with forward slashes on every system. */
export function pathFrom(folder: string, path: string): string {
  const isInside = path.startsWith(folder) && path[folder.length] === sep
  return (isInside ? path.slice(folder.length + 1) : relative(folder, path)).replaceAll(sep, '/')
}

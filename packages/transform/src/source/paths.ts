import { relative, sep } from 'node:path'

/** A path from a folder, with forward slashes on every system. */
export function pathFrom(folder: string, path: string): string {
  const isInside = path.startsWith(folder) && path[folder.length] === sep
  return (isInside ? path.slice(folder.length + 1) : relative(folder, path)).replaceAll(sep, '/')
}

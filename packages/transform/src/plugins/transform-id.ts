import { isProjectSource } from '../source/file-kinds.ts'
import type { TransformResult } from '../transform.ts'
import { transformWatched, type WatchOptions } from './watched.ts'

/** Transforms a module that a bundler knows by an id: a path, perhaps with a query. */
export function transformId(
  code: string,
  id: string,
  options: WatchOptions,
  watch: (fileOrFolder: string) => void,
): TransformResult | undefined {
  const [path = '', query = ''] = id.split('?')
  // With these queries, Vite makes a module that only holds the file's text or address.
  const isSource = isProjectSource(path) && !/(^|&)(raw|url|worker)(&|$)/.test(query)
  const result = isSource ? transformWatched(code, path, options, watch) : undefined
  for (const folder of result?.folders ?? []) watch(folder)
  return result
}

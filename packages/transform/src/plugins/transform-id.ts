import { isProjectSource } from '../source/file-kinds.ts'
import { type TransformOptions, type TransformResult, transform } from '../transform.ts'

/** Transforms a module that a bundler knows by an id: a path, perhaps with a query. */
export function transformId(
  code: string,
  id: string,
  options: TransformOptions,
): TransformResult | undefined {
  const [path = '', query = ''] = id.split('?')
  // With these queries, Vite makes a module that only holds the file's text or address.
  const isSource = isProjectSource(path) && !/(^|&)(raw|url|worker)(&|$)/.test(query)
  return isSource ? transform(code, path, options) : undefined
}

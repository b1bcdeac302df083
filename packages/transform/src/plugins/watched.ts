import { TransformError } from '../source/diagnostic.ts'
import { type TransformResult, type WireOptions, wire } from '../transform.ts'

/**
 * `transform`, for a tool that watches files. It hears of each other file that mattered, also where
 * nothing needed a change or there was an error, since editing that file may change either.
 */
export function transformWatched(
  code: string,
  path: string,
  options: WireOptions,
  watch: (file: string) => void,
): TransformResult | undefined {
  try {
    const { result, files } = wire(code, path, options)
    for (const file of files) watch(file)
    return result
  } catch (error) {
    if (error instanceof TransformError) for (const file of error.files) watch(file)
    throw error
  }
}

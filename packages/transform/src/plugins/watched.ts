import type { Declared } from '../follow/reader.ts'
import { declarersAround, placesAround } from '../project/declarers.ts'
import type { Places } from '../project/places.ts'
import type { Project } from '../project/project.ts'
import { TransformError } from '../source/diagnostic.ts'
import { type TransformResult, type WireOptions, wire } from '../transform.ts'

export interface WatchOptions extends WireOptions {
  /** Hears in which programs the result depends on who declares what. Any of their files may come to. */
  onDeclared?(declared: Declared[]): void
}

/**
 * `transform`, for a tool that watches files. It hears of each other file that mattered, also where
 * nothing needed a change or there was an error, since editing that file may change either.
 */
export function transformWatched(
  code: string,
  path: string,
  options: WatchOptions,
  watch: (file: string) => void,
): TransformResult | undefined {
  try {
    const { result, files, declared } = wire(code, path, options)
    for (const file of files) watch(file)
    options.onDeclared?.(declared)
    return result
  } catch (error) {
    if (error instanceof TransformError) for (const file of error.files) watch(file)
    options.onDeclared?.([{ path, fingerprint: 'failed' }])
    throw error
  }
}

/** Whether a file has begun or ceased to declare something for others since a result was made. */
export function isOutdated(project: Project, declared: readonly Declared[]): boolean {
  return declared.some(
    ({ path = '', fingerprint }) => declarersAround(project, path).fingerprint !== fingerprint,
  )
}

/** Where such a file may be, for each of the programs. */
export function placesToWatch(project: Project, declared: readonly Declared[]): Places {
  const places = [...new Set(declared.flatMap(({ path = '' }) => placesAround(project, path) ?? []))]
  return { files: places.flatMap(({ files }) => files), folders: places.flatMap(({ folders }) => folders) }
}

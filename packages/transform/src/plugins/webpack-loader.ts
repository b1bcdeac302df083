import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { manifestFor } from '../project/manifest.ts'
import { isProjectSource } from '../source/file-kinds.ts'
import type { TransformOptions } from '../transform.ts'
import { transformWatched } from './watched.ts'

/** The part of a loader's context that is used, so that these types don't need webpack installed. */
export interface LoaderContext {
  resourcePath: string
  rootContext?: string
  getOptions(): TransformOptions
  addDependency(file: string): void
  addMissingDependency(file: string): void
  addContextDependency(folder: string): void
  emitWarning(warning: Error): void
  callback(error: null, code: string, map: unknown): void
}

/**
 * The transform as a loader, for Turbopack and whatever else takes webpack's loaders. It must run before the
 * step that removes types.
 *
 * @example
 * turbopack: { rules: { '*.{ts,tsx}': { condition: { not: 'foreign' }, loaders: ['@wireup/transform/loader'] } } }
 */
export default function wireupLoader(this: LoaderContext, code: string, map?: unknown): void {
  if (!isProjectSource(this.resourcePath)) {
    this.callback(null, code, map)
    return
  }
  // Its `autowire` patterns decide what becomes of the file, so the bundler's cache must know of it.
  const manifest = manifestFor(dirname(this.resourcePath))
  if (manifest) this.addDependency(join(manifest.folder, 'package.json'))
  const options = { root: this.rootContext, ...this.getOptions() }
  const result = transformWatched(code, this.resourcePath, options, (file) =>
    existsSync(file) ? this.addDependency(file) : this.addMissingDependency(file),
  )
  for (const folder of result?.folders ?? []) this.addContextDependency(folder)
  for (const { message } of result?.warnings ?? []) this.emitWarning(new Error(message))
  this.callback(null, result?.code ?? code, result?.map ?? map)
}

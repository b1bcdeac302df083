import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { manifestFor } from '../project/manifest.ts'
import type { TransformOptions } from '../transform.ts'
import { transformWatched } from './watched.ts'

interface LoaderContext {
  resourcePath: string
  getOptions(): TransformOptions
  addDependency(file: string): void
  addMissingDependency(file: string): void
  addContextDependency(folder: string): void
  emitWarning(warning: Error): void
  callback(error: null, code: string, map: unknown): void
}

export default function wireupLoader(this: LoaderContext, code: string, map: unknown): void {
  // Its `autowire` patterns decide what becomes of the file, so webpack's cache must know of it.
  const manifest = manifestFor(dirname(this.resourcePath))
  if (manifest) this.addDependency(join(manifest.folder, 'package.json'))
  const result = transformWatched(code, this.resourcePath, this.getOptions(), (file) =>
    existsSync(file) ? this.addDependency(file) : this.addMissingDependency(file),
  )
  for (const folder of result?.folders ?? []) this.addContextDependency(folder)
  for (const { message } of result?.warnings ?? []) this.emitWarning(new Error(message))
  this.callback(null, result?.code ?? code, result?.map ?? map)
}

import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Declared } from '../follow/reader.ts'
import { manifestFor } from '../project/manifest.ts'
import { projectAt } from '../project/project.ts'
import { isProjectSource } from '../source/file-kinds.ts'
import type { TransformOptions, TransformResult } from '../transform.ts'
import { askingBundler } from './ask-bundler.ts'
import { placesToWatch, transformWatched } from './watched.ts'

/** The part of a loader's context that is used, so that these types don't need webpack installed. */
export interface LoaderContext {
  resourcePath: string
  rootContext?: string
  /** Set by the plugin for webpack, which then builds the module again only if these are outdated. */
  wireupDeclared?(declared: Declared[]): void
  getOptions(): TransformOptions
  addDependency(file: string): void
  addMissingDependency(file: string): void
  addContextDependency(folder: string): void
  emitWarning(warning: Error): void
  getResolve?(options: object): (folder: string, specifier: string) => Promise<unknown>
  async(): (error: Error | null, code?: string, map?: unknown) => void
}

/**
 * The transform as a loader, for Turbopack and whatever else takes webpack's loaders. It must run before the
 * step that removes types.
 *
 * @example
 * turbopack: { rules: { '*.{ts,tsx}': { condition: { not: 'foreign' }, loaders: ['@wireup/transform/loader'] } } }
 */
export default function wireupLoader(this: LoaderContext, code: string, map?: unknown): void {
  const done = this.async()
  load(this, code).then((result) => done(null, result?.code ?? code, result?.map ?? map), done)
}

async function load(context: LoaderContext, code: string): Promise<TransformResult | undefined> {
  const path = context.resourcePath
  if (!isProjectSource(path)) return undefined
  // Its `autowire` patterns decide what becomes of the file, so the bundler's cache must know of it.
  const manifest = manifestFor(dirname(path))
  if (manifest) context.addDependency(join(manifest.folder, 'package.json'))
  const options = { root: context.rootContext, ...context.getOptions() }
  const watch = (file: string) =>
    existsSync(file) ? context.addDependency(file) : context.addMissingDependency(file)
  const onDeclared = (declared: Declared[]) => {
    if (context.wireupDeclared) return context.wireupDeclared(declared)
    const { files, folders } = placesToWatch(projectAt(options.root), declared)
    for (const file of files) context.addDependency(file)
    for (const folder of folders) context.addContextDependency(folder)
  }
  return askingBundler(
    async (specifier) =>
      !context.getResolve ||
      Boolean(await context.getResolve({ dependencyType: 'esm' })(dirname(path), specifier)),
    (findsModule) => transformWatched(code, path, { ...options, findsModule, onDeclared }, watch),
    (result) => {
      for (const folder of result?.folders ?? []) context.addContextDependency(folder)
      for (const { message } of result?.warnings ?? []) context.emitWarning(new Error(message))
      return result
    },
  )
}

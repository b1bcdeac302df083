import { extname } from 'node:path'
import { TransformError } from '../source/diagnostic.ts'
import { isProjectSource, SOURCE_FILE } from '../source/file-kinds.ts'
import type { TransformOptions } from '../transform.ts'
import { type Language, loadSource } from './load-source.ts'

interface Loaded {
  contents?: string
  loader?: Language
  errors?: { text: string }[]
  warnings?: { text: string }[]
  watchFiles?: string[]
  watchDirs?: string[]
}

/** The part of an esbuild plugin that is used, so that these types don't need esbuild installed. */
export interface EsbuildPlugin {
  name: string
  setup(build: {
    initialOptions: { absWorkingDir?: string; loader?: Record<string, string> }
    onLoad(
      options: { filter: RegExp; namespace: string },
      load: (file: { path: string }) => Loaded | undefined,
    ): void
  }): void
}

/** The plugin for esbuild. List it before any other plugin that loads source files. */
export default function wireup(options: TransformOptions = {}): EsbuildPlugin {
  return {
    name: 'wireup',
    setup(build) {
      const { absWorkingDir, loader: loaders } = build.initialOptions
      const settings = { ...options, root: options.root ?? absWorkingDir }
      build.onLoad({ filter: SOURCE_FILE, namespace: 'file' }, ({ path }) => {
        if (!isProjectSource(path)) return undefined
        const watchFiles = [path]
        try {
          const { contents, loader, result } = loadSource(path, settings, (file) => watchFiles.push(file))
          // With no contents, esbuild goes on to load the file in another way.
          if (!result) return { watchFiles }
          return {
            contents,
            loader: (loaders?.[extname(path)] as Language | undefined) ?? loader,
            warnings: result.warnings.map(({ message }) => ({ text: message })),
            watchFiles,
            watchDirs: result.folders,
          }
        } catch (error) {
          // Thrown, it would be shown at a line of this plugin.
          if (error instanceof TransformError) return { errors: [{ text: error.message }], watchFiles }
          throw error
        }
      })
    },
  }
}

import { dirname, extname } from 'node:path'
import { TransformError } from '../source/diagnostic.ts'
import { isProjectSource, SOURCE_FILE } from '../source/file-kinds.ts'
import type { TransformOptions } from '../transform.ts'
import { askingBundler, isFound } from './ask-bundler.ts'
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
    resolve?(
      specifier: string,
      options: { kind: 'import-statement'; importer: string; namespace: string; resolveDir: string },
    ): Promise<{ path: string; external: boolean }>
    onLoad(
      options: { filter: RegExp; namespace: string },
      load: (file: { path: string }) => Promise<Loaded | undefined>,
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
      build.onLoad({ filter: SOURCE_FILE, namespace: 'file' }, async ({ path }) => {
        if (!isProjectSource(path)) return undefined
        const watchFiles = [path]
        const from = { importer: path, namespace: 'file', resolveDir: dirname(path) }
        try {
          const { contents, loader, result } = await askingBundler(
            async (specifier) => {
              const resolved = await build.resolve?.(specifier, { kind: 'import-statement', ...from })
              return isFound(specifier, resolved?.path, resolved?.external)
            },
            (findsModule) => loadSource(path, { ...settings, findsModule }, (file) => watchFiles.push(file)),
            (loaded) => loaded,
          )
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

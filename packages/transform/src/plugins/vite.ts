import { statSync } from 'node:fs'
import { dirname, normalize, sep } from 'node:path'
import type { TransformOptions } from '../transform.ts'
import rollup, { type RollupPlugin } from './rollup.ts'
import { transformId } from './transform-id.ts'

/** The part of a Vite plugin that is used, so that these types don't need Vite installed. */
export interface VitePlugin extends Omit<RollupPlugin, 'buildStart'> {
  enforce: 'pre'
  configResolved(config: { root: string }): void
  configureServer(server: {
    watcher: {
      add(path: string): unknown
      on(event: 'add' | 'unlink', listener: (path: string) => void): unknown
      emit(event: string, ...details: string[]): unknown
    }
  }): void
  configureVitest(context: {
    defineCacheKeyGenerator?(
      key: (module: { id: string; sourceCode: string }) => string | false | undefined,
    ): void
  }): void
}

/**
 * The plugin for Vite and Vitest.
 *
 * @example
 * export default defineConfig({ plugins: [wireup()] })
 */
export default function wireup(options: TransformOptions = {}): VitePlugin {
  const settings = { ...options }
  const { name, transform } = rollup(settings)
  let watch: ((path: string, importer: string) => void) | undefined
  return {
    name,
    enforce: 'pre',
    configResolved({ root }) {
      settings.root = options.root ?? root
    },
    // The dev server takes a watched path for an import, and so knows nothing of a folder's entries.
    configureServer({ watcher }) {
      const watched = new Map<string, Set<string>>()
      watch = (path, importer) => {
        watched.set(importer, (watched.get(importer) ?? new Set<string>()).add(path))
        watcher.add(path)
      }
      const refresh = (entry: string) => {
        const folder = dirname(normalize(entry)) + sep
        for (const [importer, paths] of watched) {
          if ([...paths].some((path) => folder.startsWith(path + sep))) watcher.emit('change', importer)
        }
      }
      watcher.on('add', refresh)
      watcher.on('unlink', refresh)
    },
    // Vitest's disk cache goes by a file's text, but the result also depends on folders and settings.
    configureVitest({ defineCacheKeyGenerator }) {
      defineCacheKeyGenerator?.(({ id, sourceCode }) => {
        try {
          return transformId(sourceCode, id, settings)?.code
        } catch {
          return false
        }
      })
    },
    transform: {
      order: 'pre',
      handler(code, id) {
        const addWatchFile = (path: string) =>
          watch && statSync(path).isDirectory() ? watch(path, id) : this.addWatchFile(path)
        return transform.handler.call({ addWatchFile, warn: (message) => this.warn(message) }, code, id)
      },
    },
  }
}

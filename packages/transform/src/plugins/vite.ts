import { TransformError } from '../source/diagnostic.ts'
import type { TransformOptions } from '../transform.ts'
import rollup, { type RollupContext, type RollupPlugin } from './rollup.ts'
import { transformId } from './transform-id.ts'
import { type Watcher, watchInputs } from './vite-watcher.ts'

/** The part of a Vite plugin that is used, so that these types don't need Vite installed. */
export interface VitePlugin extends Omit<RollupPlugin, 'buildStart'> {
  enforce: 'pre'
  configResolved(config: { root: string }): void
  configureServer(server: { watcher: Watcher }): void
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
  const { name, transform, shouldTransformCachedModule, buildEnd } = rollup(settings)
  let watch: ((path: string, importer: string) => void) | undefined
  return {
    name,
    enforce: 'pre',
    shouldTransformCachedModule,
    buildEnd() {
      if (!watch) buildEnd?.call(this)
    },
    configResolved({ root }) {
      settings.root = options.root ?? root
    },
    configureServer({ watcher }) {
      watch = watchInputs(watcher)
    },
    // Vitest's disk cache goes by a file's text, but the result also depends on other files and on settings.
    configureVitest({ defineCacheKeyGenerator }) {
      defineCacheKeyGenerator?.(({ id, sourceCode }) => {
        try {
          return transformId(sourceCode, id, settings, (path) => watch?.(path, id))?.code
        } catch {
          return false
        }
      })
    },
    transform: {
      order: 'pre',
      handler(code, id) {
        const context: RollupContext = {
          addWatchFile: (path) => (watch ? watch(path, id) : this.addWatchFile(path)),
          warn: (message) => this.warn(message),
          resolve: this.resolve?.bind(this),
        }
        try {
          return transform.handler.call(context, code, id)
        } catch (error) {
          // Vitest reads a type test and never runs it, so it may hold code that is wrong on purpose.
          if (error instanceof TransformError && /\.(?:test|spec)-d\.[cm]?tsx?$/.test(id)) return null
          throw error
        }
      },
    },
  }
}

import type { SourceMap, TransformOptions } from '../transform.ts'
import { askingBundler, isFound } from './ask-bundler.ts'
import { transformId } from './transform-id.ts'

/** What the plugin uses of the context that Rollup, Rolldown and Vite give it. */
export interface RollupContext {
  addWatchFile(path: string): void
  warn(message: string): void
  resolve?(specifier: string, importer: string): Promise<{ id: string; external?: unknown } | null>
}

type Transformed = { code: string; map: SourceMap } | null

/** The part of a Rollup plugin that is used, so that these types need no bundler installed. */
export interface RollupPlugin {
  name: string
  buildStart(options: { plugins: readonly unknown[] }): void
  transform: {
    order: 'pre'
    handler(this: RollupContext, code: string, id: string): Transformed | Promise<Transformed>
  }
}

/** The plugin for Rollup and Rolldown. It runs before whatever compiles TypeScript. */
export default function wireup(options: TransformOptions = {}): RollupPlugin {
  return {
    name: 'wireup',
    buildStart({ plugins }) {
      if (!plugins.some((plugin) => Object(plugin).name === 'typescript' && Object(plugin).load)) return
      throw new Error(
        '@rollup/plugin-typescript removes the types before Wireup can read them.\n' +
          'Fix: compile with rollup-plugin-esbuild, or use Rolldown.',
      )
    },
    transform: {
      order: 'pre',
      handler(code, id) {
        return askingBundler(
          async (specifier) => {
            const resolved = await this.resolve?.(specifier, id)
            return isFound(specifier, resolved?.id, resolved?.external)
          },
          (findsModule) =>
            transformId(code, id, { ...options, findsModule }, (path) => this.addWatchFile(path)),
          (result) => {
            if (!result) return null
            for (const { message } of result.warnings) this.warn(message)
            return { code: result.code, map: result.map }
          },
        )
      },
    },
  }
}

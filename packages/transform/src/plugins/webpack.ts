import { fileURLToPath } from 'node:url'
import { isProjectSource } from '../source/file-kinds.ts'
import type { TransformOptions } from '../transform.ts'

/** The part of a webpack plugin that is used, so that these types don't need webpack installed. */
export interface WebpackPlugin {
  apply(compiler: { context: string; options: { module: { rules: unknown[] } } }): void
}

/** The plugin for webpack. It adds a loader that runs before the one that compiles TypeScript. */
export default function wireup(options: TransformOptions = {}): WebpackPlugin {
  return {
    apply(compiler) {
      compiler.options.module.rules.push({
        enforce: 'pre',
        test: isProjectSource,
        loader: fileURLToPath(new URL('./webpack-loader.js', import.meta.url)),
        options: { ...options, root: options.root ?? compiler.context },
      })
    },
  }
}

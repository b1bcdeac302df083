import { createRequire } from 'node:module'
import type { TransformOptions } from '../transform.ts'
import { type Language, loadSource } from './load-source.ts'

/** The part of a Bun plugin that is used, so that these types don't need Bun's. */
export interface BunPlugin {
  name: string
  setup(build: {
    /** Absent in Bun's runtime. */
    config?: unknown
    onLoad(
      options: { filter: RegExp },
      load: (file: { path: string }) => { contents: string; loader: Language } | undefined,
    ): unknown
  }): void
}

const PROJECT_SOURCE = /\.(?:[cm]?ts|tsx)$|^(?!.*[\\/]node_modules[\\/]).*\.(?:[cm]?js|jsx)$/

/** The plugin for `Bun.plugin` and `Bun.build`. */
export default function wireup(options: TransformOptions = {}): BunPlugin {
  return {
    name: 'wireup',
    setup(build) {
      build.onLoad({ filter: PROJECT_SOURCE }, ({ path }) => {
        // `Bun.build` can't be asked what its other plugins find.
        const findsModule = build.config ? undefined : (specifier: string) => resolves(specifier, path)
        const { contents, loader, result } = loadSource(path, { ...options, findsModule })
        for (const { message } of result?.warnings ?? []) console.warn(message)
        return result && { contents, loader }
      })
    },
  }
}

function resolves(specifier: string, importer: string): boolean {
  try {
    return Boolean(createRequire(importer).resolve(specifier))
  } catch {
    return false
  }
}

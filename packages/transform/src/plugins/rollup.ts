import type { Declared } from '../follow/reader.ts'
import { startBuild } from '../project/declarers.ts'
import { projectAt } from '../project/project.ts'
import type { SourceMap, TransformOptions } from '../transform.ts'
import { askingBundler, isFound } from './ask-bundler.ts'
import { transformId } from './transform-id.ts'
import { isOutdated, placesToWatch } from './watched.ts'

/** What the plugin uses of the context that Rollup, Rolldown and Vite give it. */
export interface RollupContext {
  meta?: { watchMode?: boolean }
  addWatchFile(path: string): void
  warn(message: string): void
  resolve?(specifier: string, importer: string): Promise<{ id: string; external?: unknown } | null>
}

type Transformed = { code: string; map: SourceMap } | null

/** The part of a Rollup plugin that is used, so that these types need no bundler installed. */
export interface RollupPlugin {
  name: string
  buildStart(options: { plugins: readonly unknown[] }): void
  shouldTransformCachedModule?(module: { id: string }): true | null
  buildEnd?(this: RollupContext): void
  transform: {
    order: 'pre'
    handler(this: RollupContext, code: string, id: string): Transformed | Promise<Transformed>
  }
}

/** The plugin for Rollup and Rolldown. It runs before whatever compiles TypeScript. */
export default function wireup(options: TransformOptions = {}): RollupPlugin {
  const declaredFor = new Map<string, Declared[]>()
  return {
    name: 'wireup',
    buildStart({ plugins }) {
      startBuild(projectAt(options.root))
      if (!plugins.some((plugin) => Object(plugin).name === 'typescript' && Object(plugin).load)) return
      throw new Error(
        '@rollup/plugin-typescript removes the types before Wireup can read them.\n' +
          'Fix: compile with rollup-plugin-esbuild, or use Rolldown.',
      )
    },
    shouldTransformCachedModule({ id }) {
      return isOutdated(projectAt(options.root), declaredFor.get(id) ?? []) || null
    },
    buildEnd() {
      if (!this.meta?.watchMode) return
      const { files, folders } = placesToWatch(projectAt(options.root), [...declaredFor.values()].flat())
      for (const path of [...files, ...folders]) this.addWatchFile(path)
    },
    transform: {
      order: 'pre',
      handler(code, id) {
        const onDeclared = (declared: Declared[]) => declaredFor.set(id, declared)
        return askingBundler(
          async (specifier) => {
            const resolved = await this.resolve?.(specifier, id)
            return isFound(specifier, resolved?.id, resolved?.external)
          },
          (findsModule) =>
            transformId(code, id, { ...options, findsModule, onDeclared }, (path) => this.addWatchFile(path)),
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

import { fileURLToPath } from 'node:url'
import type { Declared } from '../follow/reader.ts'
import { startBuild } from '../project/declarers.ts'
import { type Project, projectAt } from '../project/project.ts'
import { isProjectSource } from '../source/file-kinds.ts'
import type { TransformOptions } from '../transform.ts'
import { isOutdated, placesToWatch } from './watched.ts'
import type { LoaderContext } from './webpack-loader.ts'

interface Hook<Given extends unknown[]> {
  tap(name: string, listener: (...given: Given) => unknown): void
}

/** `buildInfo` is kept in webpack's caches. */
interface Module {
  buildInfo?: { wireupDeclared?: Declared[] }
}

interface Compilation {
  hooks: { finishModules: Hook<[Iterable<Module>]> }
  fileDependencies: { addAll(paths: Iterable<string>): void }
  contextDependencies: { addAll(paths: Iterable<string>): void }
}

/** Rspack has no `needBuild`. */
interface ModuleHooks {
  loader: Hook<[LoaderContext, Module]>
  needBuild?: Hook<[Module]>
}

interface Compiler {
  watchMode?: boolean
  hooks?: { thisCompilation: Hook<[Compilation]> }
  webpack?: { NormalModule: { getCompilationHooks(compilation: Compilation): ModuleHooks } }
}

/** The part of a webpack plugin that is used, so that these types don't need webpack installed. */
export interface WebpackPlugin {
  apply(compiler: { context: string; options: { module: { rules: unknown[] } } }): void
}

/** The plugin for webpack. It adds a loader that runs before the one that compiles TypeScript. */
export default function wireup(options: TransformOptions = {}): WebpackPlugin {
  return {
    apply(compiler) {
      const root = options.root ?? compiler.context
      followDeclarers(compiler as Compiler, projectAt(root))
      compiler.options.module.rules.push({
        enforce: 'pre',
        test: isProjectSource,
        loader: fileURLToPath(new URL('./webpack-loader.js', import.meta.url)),
        options: { ...options, root },
      })
    },
  }
}

/** A file that gets its first `declare global` or `declare module` is no dependency of the modules that it concerns. */
function followDeclarers(compiler: Compiler, project: Project): void {
  const declaredBy = ({ buildInfo }: Module) => buildInfo?.wireupDeclared ?? []
  compiler.hooks?.thisCompilation.tap('wireup', (compilation) => {
    startBuild(project)
    const hooks = compiler.webpack?.NormalModule.getCompilationHooks(compilation)
    if (!hooks?.needBuild) return
    hooks.loader.tap('wireup', (context, module) => {
      context.wireupDeclared = (declared) =>
        Object.assign(module.buildInfo ?? {}, { wireupDeclared: declared })
    })
    hooks.needBuild.tap('wireup', (module) => isOutdated(project, declaredBy(module)) || undefined)
    compilation.hooks.finishModules.tap('wireup', (modules) => {
      if (!compiler.watchMode) return
      const { files, folders } = placesToWatch(project, [...modules].flatMap(declaredBy))
      compilation.fileDependencies.addAll(files)
      compilation.contextDependencies.addAll(folders)
    })
  })
}

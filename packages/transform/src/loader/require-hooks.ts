import Module from 'node:module'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import { needsCompiling } from '../source/file-kinds.ts'
import { announce, newsOfFailure } from './announce.ts'
import type { CompiledFile } from './compile-file.ts'
import { loadFile } from './load-file.ts'
import { prefersSource, resolveAlias, resolveSource } from './resolve-source.ts'

interface CommonJsModule {
  filename?: string
  _compile(source: string, filename: string, format?: string): void
}

/** The parts of the CommonJS loader that every compiler hook patches: Node 20 has no other way in. */
interface CommonJsLoader {
  _extensions: Record<string, (module: CommonJsModule, filename: string) => void> & {
    '.js'(module: CommonJsModule, filename: string): void
  }
  _resolveFilename(request: string, parent: CommonJsModule | undefined, ...rest: unknown[]): string
}

/** `hooksReachRequire` is whether the import hooks see the imports of an ES module that is required. */
export function hookRequire(hooksReachRequire: boolean): void {
  const loader = Module as unknown as CommonJsLoader
  const resolveFilename = loader._resolveFilename.bind(loader)
  loader._resolveFilename = (request, parent, ...rest) => {
    const importer = parent?.filename
    if (!importer) return resolveFilename(request, parent, ...rest)
    const source = prefersSource(request, importer)
      ? resolveSource(request, importer, NODE_CONDITIONS.require)
      : resolveAlias(request, importer)
    try {
      return source || resolveFilename(request, parent, ...rest)
    } catch (error) {
      const found = resolveSource(request, importer, NODE_CONDITIONS.require)
      if (!found) throw error
      return found
    }
  }

  // Tools such as migration runners look here to see whether TypeScript can be loaded.
  for (const extension of ['.ts', '.tsx']) loader._extensions[extension] ??= loader._extensions['.js']
  // Node gives `.js`'s handler every extension that has none of its own. Another tool may have set some.
  for (const extension of ['.js', '.cjs', '.mjs', '.jsx', '.ts', '.cts', '.mts', '.tsx']) {
    const next = loader._extensions[extension]
    if (!next) continue
    loader._extensions[extension] = (module, filename) => {
      const loaded = loadRequired(filename, hooksReachRequire)
      if (loaded?.source === undefined) return next(module, filename)
      announce(loaded)
      module._compile(loaded.source, filename, loaded.format)
    }
  }
}

function loadRequired(path: string, hooksReachRequire: boolean): CompiledFile | undefined {
  try {
    const loaded = loadFile(path)
    if (hooksReachRequire || loaded?.format !== 'module' || !needsCompiling(path)) return loaded
    // Node would load this module's imports by itself, and fail on TypeScript. So it becomes CommonJS, as under tsx.
    const commonJs = loadFile(path, 'only-commonjs')
    const importsSource = commonJs?.converted?.imports.some((specifier) =>
      needsCompiling(resolveSource(specifier, path, NODE_CONDITIONS.import) ?? ''),
    )
    return importsSource ? commonJs : loaded
  } catch (error) {
    announce(newsOfFailure(error))
    throw error
  }
}

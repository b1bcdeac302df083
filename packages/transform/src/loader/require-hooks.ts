import Module from 'node:module'
import { announce } from './announce.ts'
import { loadFile } from './load-file.ts'
import { prefersSource, resolveSource } from './resolve-source.ts'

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

export function hookRequire(): void {
  const loader = Module as unknown as CommonJsLoader
  const resolveFilename = loader._resolveFilename.bind(loader)
  loader._resolveFilename = (request, parent, ...rest) => {
    const importer = parent?.filename
    if (!importer) return resolveFilename(request, parent, ...rest)
    const source = prefersSource(request, importer) && resolveSource(request, importer, 'require')
    try {
      return source || resolveFilename(request, parent, ...rest)
    } catch (error) {
      const found = resolveSource(request, importer, 'require')
      if (!found) throw error
      return found
    }
  }

  // Node gives `.js`'s handler every extension that has none of its own. Another tool may have set some.
  for (const extension of ['.js', '.cjs', '.mjs', '.jsx', '.ts', '.cts', '.mts', '.tsx']) {
    const next = loader._extensions[extension]
    if (!next) continue
    loader._extensions[extension] = (module, filename) => {
      const loaded = loadFile(filename)
      if (!loaded) return next(module, filename)
      if (loaded.wired) announce(loaded.wired)
      module._compile(loaded.source, filename, loaded.format)
    }
  }
}

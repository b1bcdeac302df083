import { createHash } from 'node:crypto'
import { createRequire } from 'node:module'
import { hasModuleSyntax, toCommonJs } from '../compile/commonjs.ts'
import { hoistMocks } from '../compile/hoist-mocks.ts'
import { composeMaps, type MappedCode } from '../compile/source-maps.ts'
import { compileTypeScript } from '../compile/typescript.ts'
import { compilerOptionsFor } from '../project/project.ts'
import { isProjectSource, isRelative, needsCompiling } from '../source/file-kinds.ts'
import { SourceFile } from '../source/source-file.ts'
import { type SourceMap, type TransformOptions, wire } from '../transform.ts'

/** What the transformer uses of the context that Jest gives it. */
export interface JestContext {
  config: {
    rootDir: string
    moduleNameMapper?: readonly (readonly [string, unknown])[]
    moduleDirectories?: readonly string[]
    modulePaths?: readonly string[]
    resolver?: string
  }
  configString: string
  instrument: boolean
  supportsStaticESM?: boolean
}

/** The part of a Jest transformer that is used, so that these types don't need Jest installed. */
export interface JestTransformer {
  getCacheKey(code: string, path: string, context: JestContext): string
  process(code: string, path: string, context: JestContext): { code: string; map?: SourceMap }
}

const { version } = createRequire(import.meta.url)('../../package.json')

/** Jest runs one transformer on a file, so this one also compiles TypeScript, and ES modules to CommonJS. */
function createTransformer(options: TransformOptions = {}): JestTransformer {
  const transform = (code: string, path: string, { config }: JestContext) => {
    if (!isProjectSource(path)) return undefined
    const findsModule = (specifier: string) => mayFind(config, specifier)
    return wire(code, path, { root: config.rootDir, ...options, findsModule }).result
  }
  return {
    getCacheKey(code, path, context) {
      const { configString, instrument, supportsStaticESM } = context
      // The wired code, since it also depends on folders and on package.json.
      const source = transform(code, path, context)?.code ?? code
      const tools = [version, process.version, compilerOptionsFor(path)]
      const inputs = JSON.stringify([source, path, tools, configString, instrument, supportsStaticESM])
      return createHash('sha256').update(inputs).digest('hex')
    },
    process(code, path, context) {
      const wired = transform(code, path, context)
      for (const { message } of wired?.warnings ?? []) console.warn(message)
      const format = context.supportsStaticESM ? 'module' : 'commonjs'
      let mapped: MappedCode = { code: wired?.code ?? code, maps: wired ? [wired.map] : [] }
      if (needsCompiling(path)) {
        const compiled = compileTypeScript(new SourceFile(code, path, context.config.rootDir), mapped, format)
        for (const { message } of compiled.warnings) console.warn(message)
        mapped = compiled
      }
      if (format === 'commonjs' && hasModuleSyntax(mapped.code))
        mapped = hoistMocks(toCommonJs(path, mapped, 'require'))
      return mapped.maps.length > 0 ? { code: mapped.code, map: composeMaps(mapped, path) } : { code }
    },
  }
}

/** A transformer can't ask Jest's resolver, but it sees the settings by which Jest finds more than Node does. */
function mayFind(config: JestContext['config'], specifier: string): boolean {
  const { moduleNameMapper = [], moduleDirectories = [], modulePaths = [], resolver } = config
  if (isRelative(specifier)) return false
  if (resolver || moduleNameMapper.some(([pattern]) => new RegExp(pattern).test(specifier))) return true
  return [...modulePaths, ...moduleDirectories].some((folder) => folder !== 'node_modules')
}

/** The transformer for Jest: `transform: { '\\.[cm]?[jt]sx?$': '@wireup/transform/jest' }`. */
const jest: { createTransformer(options?: TransformOptions): JestTransformer } = { createTransformer }
export default jest

/**
 * Jest calls this if it has `dependencyExtractor: '@wireup/transform/jest'`. Its own extractor passes over
 * `import type`, so `--watch` would not run a test again when a type that its code injects by changes.
 */
export function extract(
  code: string,
  _path: string,
  findImports: (code: string) => Set<string>,
): Set<string> {
  return findImports(code.replace(/\b(import|export)\s+type\s+(?=[{*]|[\w$]+\s+from\b)/g, '$1 '))
}

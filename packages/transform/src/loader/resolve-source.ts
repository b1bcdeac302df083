import { existsSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { resolve } from 'node:path'
import { ResolverFactory } from 'oxc-resolver'
import { resolveModule } from '../project/resolver.ts'
import { DECLARATION_FILE, isDependency, needsCompiling } from '../source/file-kinds.ts'

// These know nothing but tsconfig's `paths` and `baseUrl`.
const aliasesOnly = {
  modules: [],
  exportsFields: [],
  importsFields: [],
  nodePath: false,
  extensions: ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'],
  extensionAlias: { '.js': ['.ts', '.tsx', '.js'], '.mjs': ['.mts', '.mjs'], '.cjs': ['.cts', '.cjs'] },
}
const ownAliases = new ResolverFactory({ ...aliasesOnly, tsconfig: 'auto' })
const rootConfig = resolve('tsconfig.json')
const rootAliases = existsSync(rootConfig)
  ? new ResolverFactory({ ...aliasesOnly, tsconfig: { configFile: rootConfig } })
  : undefined

/**
 * Resolves what a TypeScript project writes and Node doesn't know: `.js` for a `.ts` file, no extension,
 * tsconfig paths. Gives `undefined` where Node's own answer is the right one.
 */
export function resolveSource(
  specifier: string,
  importer: string,
  by: 'import' | 'require',
): string | undefined {
  if (isBuiltin(specifier) || /^[a-z]{2,}:/.test(specifier)) return undefined
  // A package may `require` what isn't there on purpose, to see whether it is.
  if (by === 'require' && isDependency(importer) && !needsCompiling(importer)) return undefined
  const path = resolveModule(specifier, importer, by)
  return path && !DECLARATION_FILE.test(path) ? path : undefined
}

/** A relative import in TypeScript means the source, even if compiled output lies beside it. */
export function prefersSource(specifier: string, importer: string): boolean {
  return specifier.startsWith('.') && needsCompiling(importer)
}

/**
 * The file that a tsconfig path gives for a name. As for `tsc`, it wins over a package of that name. As under tsx,
 * the tsconfig.json in the current folder serves the files that have none of their own.
 */
export function resolveAlias(specifier: string, importer: string): string | undefined {
  if (/^[./]|^[a-z]+:/i.test(specifier) || isBuiltin(specifier) || isDependency(importer)) return undefined
  const resolver = ownAliases.findTsconfigSync(importer) ? ownAliases : rootAliases
  const path = resolver?.resolveFileSync(importer, specifier).path
  return path && !isDependency(path) && !DECLARATION_FILE.test(path) ? path : undefined
}

import { isBuiltin } from 'node:module'
import { resolveModule } from '../project/resolver.ts'
import { DECLARATION_FILE, isDependency, needsCompiling } from '../source/file-kinds.ts'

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
  if (isDependency(importer) && !needsCompiling(importer)) return undefined
  const path = resolveModule(specifier, importer, by)
  return path && !DECLARATION_FILE.test(path) ? path : undefined
}

/** A relative import in TypeScript means the source, even if compiled output lies beside it. */
export function prefersSource(specifier: string, importer: string): boolean {
  return specifier.startsWith('.') && needsCompiling(importer)
}

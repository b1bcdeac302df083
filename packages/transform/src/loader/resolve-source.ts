import { existsSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { resolve } from 'node:path'
import type { Conditions } from '../project/conditions.ts'
import { projectAt } from '../project/project.ts'
import { DECLARATION_FILE, isDependency, needsCompiling } from '../source/file-kinds.ts'

const rootConfig = existsSync('tsconfig.json') ? resolve('tsconfig.json') : undefined

/**
 * Resolves what a TypeScript project writes and Node doesn't know: `.js` for a `.ts` file, no extension,
 * tsconfig paths. Gives `undefined` where Node's own answer is the right one.
 */
export function resolveSource(
  specifier: string,
  importer: string,
  conditions: Conditions,
): string | undefined {
  if (isBuiltin(specifier) || /^[a-z]{2,}:/.test(specifier)) return undefined
  // A package may `require` what isn't there on purpose, to see whether it is.
  if (conditions.includes('require') && isDependency(importer) && !needsCompiling(importer)) return undefined
  const path = projectAt().resolver.module(specifier, importer, conditions)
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
  const { resolver, tsconfigs } = projectAt()
  const tsconfig = resolver.tsconfigOf(importer) ?? (rootConfig ? tsconfigs.at(rootConfig) : undefined)
  const path = resolver.alias(specifier, importer, tsconfig)
  return path && !isDependency(path) && !DECLARATION_FILE.test(path) ? path : undefined
}

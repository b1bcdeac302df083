import { dirname, relative } from 'node:path'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import { ownPackageOf, targetsOf } from '../project/own-package.ts'
import { readText } from '../project/read-text.ts'
import { readSourceFolder } from '../project/source-folder.ts'
import { needsCompiling } from '../source/file-kinds.ts'

const PACKAGE_IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](#[^"'\n]+)["']/g

/**
 * Finds built JavaScript that package.json's `imports` lead back to TypeScript. Node may well run that, by stripping
 * its types, but it has not been through the transform. One warning serves, as one entry is usually behind them all.
 */
export function findSourceImport(outDir: string): { code: string; message: string } | undefined {
  if (!ownPackageOf(outDir)?.imports) return undefined
  for (const file of readSourceFolder(outDir).files) {
    if (needsCompiling(file)) continue
    for (const [, specifier = ''] of readText(file).matchAll(PACKAGE_IMPORT)) {
      const own = ownPackageOf(dirname(file))
      const [target] = own ? targetsOf(own, specifier, NODE_CONDITIONS.import) : []
      if (!target || !needsCompiling(target)) continue
      const message =
        `${relative('.', file)} imports '${specifier}', which package.json leads to ${relative('.', target)}: ` +
        'the source, which is not wired, and not its output.\n\n' +
        `Fix: make that entry of "imports" lead to the .js files in ${relative('.', outDir) || '.'}. TypeScript finds their sources by itself.`
      return { code: 'IMPORTS_SOURCE', message }
    }
  }
  return undefined
}

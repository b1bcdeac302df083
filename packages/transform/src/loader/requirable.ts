import { isBuiltin } from 'node:module'
import { awaitsAtTopLevel, declaredFormat } from '../compile/format.ts'
import { NODE_CONDITIONS } from '../project/conditions.ts'
import { projectAt } from '../project/project.ts'
import { readText } from '../project/read-text.ts'
import { isDependency, isProjectSource, needsCompiling, SOURCE_FILE } from '../source/file-kinds.ts'
import { parse } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import { transform } from '../transform.ts'
import { type CompiledFile, linksOf } from './compile-file.ts'
import { type Computed, cached } from './disk-cache.ts'

const requirable = new Set<string>()

/**
 * Whether all that a file imports, however indirectly, would also load by `require`. It would not if something awaits
 * at its top level, is offered to `import` alone, or is an ES module that needs this loader.
 */
export function canRequireImports(
  start: string,
  asCommonJs: (path: string) => CompiledFile | undefined,
): boolean {
  // A set visits what is added to it during the loop.
  const reached = new Set([start])
  for (const path of reached) {
    if (requirable.has(path) || !SOURCE_FILE.test(path)) continue
    const compiled = isProjectSource(path) ? asCommonJs(path) : undefined
    if (compiled?.format !== 'commonjs') {
      if (declaredFormat(path) === 'commonjs' || (compiled === undefined && isProjectSource(path))) continue
      if (!cached(['requirable', path], [], () => isPlainAndSynchronous(path))) return false
      continue
    }
    for (const specifier of compiled.converted?.imports ?? []) {
      if (isBuiltin(specifier)) continue
      if (/^[a-z]{2,}:|\?/.test(specifier)) return false
      const found = resolveModule(specifier, path, 'require')
      if (found) reached.add(found)
      else if (resolveModule(specifier, path, 'import')) return false
    }
  }
  for (const path of reached) requirable.add(path)
  return true
}

/** Whether Node's own `require` can load a file and all that it imports. */
function isPlainAndSynchronous(start: string): Computed<boolean> {
  const reached = new Set([start])
  const answer = (value: boolean) => ({ value, files: [...reached], resolutions: [] })
  for (const path of reached) {
    if (needsCompiling(path)) return answer(false)
    const code = readText(path)
    const links = linksOf(code)
    if (!links) continue
    const file = new SourceFile(code, path, process.cwd())
    if (code.includes('await') && awaitsAtTopLevel(code, parse(file))) return answer(false)
    if (!isDependency(path) && transform(code, path)) return answer(false)
    for (const specifier of links.imports) {
      const found = isBuiltin(specifier) ? undefined : resolveModule(specifier, path, 'import')
      if (found && SOURCE_FILE.test(found)) reached.add(found)
    }
  }
  return answer(true)
}

function resolveModule(specifier: string, importer: string, by: 'import' | 'require'): string | undefined {
  return projectAt().resolver.module(specifier, importer, NODE_CONDITIONS[by])
}

import { pathToFileURL } from 'node:url'
import { parseSync } from 'oxc-parser'
import { toCommonJs } from '../compile/commonjs.ts'
import { awaitsAtTopLevel, type Format, formatOf, usesCommonJsGlobals } from '../compile/format.ts'
import { composeMaps, type MappedCode, withFirstLine, withInlineMap } from '../compile/source-maps.ts'
import { compileTypeScript, type Warning } from '../compile/typescript.ts'
import { compilerOptionsFor } from '../project/project.ts'
import { needsCompiling } from '../source/file-kinds.ts'
import { parse } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import { wire } from '../transform.ts'
import type { Computed } from './disk-cache.ts'
import { resolveAlias } from './resolve-source.ts'

/**
 * The format for a file that can have either. `module` gives way to a file that uses `__dirname` or the like, and
 * `only-module` doesn't. `only-commonjs` also converts an ES module, if that can be done.
 */
export type Preference = Format | 'only-module' | 'only-commonjs'

export interface CompiledFile {
  format: Format
  /** Whether the preference decided the format. */
  isFlexible: boolean
  /** Absent if Node can load the file as it is. */
  source?: string
  /** For CommonJS that was made from an ES module: what it imports and exports. */
  converted?: { imports: string[]; exports: string[]; exportsAllOf: string[] }
  warnings: Warning[]
  /** Other files and folders, a change in which must restart a watcher. */
  watched: string[]
}

export function compileFile(path: string, code: string, preference: Preference): Computed<CompiledFile> {
  const file = new SourceFile(code, path, process.cwd())
  const findsModule = (specifier: string) => resolveAlias(specifier, path) !== undefined
  const { result: wired, files: followed, ...answers } = wire(code, path, { findsModule })
  const files = [...followed, ...(wired?.folders ?? [])]
  const natural = formatOf(file)
  const format = chooseFormat(file, natural, preference)
  const value: CompiledFile = {
    format,
    isFlexible: natural === 'either',
    warnings: (wired?.warnings ?? []).map(({ code, message }) => ({ code, message })),
    watched: files,
  }

  let mapped: MappedCode = { code: wired?.code ?? code, maps: wired ? [wired.map] : [] }
  if (needsCompiling(path)) {
    const compiled = compileTypeScript(file, mapped, format)
    value.warnings.push(...compiled.warnings)
    mapped = compiled
  }
  if (format === 'commonjs') {
    value.converted = linksOf(mapped.code)
    if (value.converted) mapped = toCommonJs(path, mapped, 'import')
    else if (needsCompiling(path) && compilerOptionsFor(path).strict)
      mapped = withFirstLine('"use strict";', mapped)
  }
  if (mapped.maps.length > 0)
    value.source = withInlineMap(mapped.code, composeMaps(mapped, pathToFileURL(path).href))
  return { value, files, ...answers }
}

function chooseFormat(file: SourceFile, natural: Format | 'either', preference: Preference): Format {
  if (preference === 'only-commonjs' && !awaitsAtTopLevel(file.code, parse(file))) return 'commonjs'
  if (natural !== 'either') return natural
  if (preference === 'only-module') return 'module'
  return preference === 'module' && !usesCommonJsGlobals(file) ? 'module' : 'commonjs'
}

/** What JavaScript imports and exports, or `undefined` if it isn't written as an ES module. */
export function linksOf(code: string): CompiledFile['converted'] {
  if (!/\b(?:import|export)\b/.test(code)) return undefined
  const { hasModuleSyntax, staticImports, staticExports } = parseSync('module.js', code).module
  if (!hasModuleSyntax) return undefined
  const entries = staticExports.flatMap(({ entries }) => entries)
  const sources = (links: { moduleRequest: { value: string } | null }[]) =>
    links.flatMap(({ moduleRequest }) => moduleRequest?.value ?? [])
  const isStar = ({ exportName }: (typeof entries)[number]) => exportName.kind === 'None'
  return {
    imports: [...new Set(sources([...staticImports, ...entries]))],
    exports: entries.filter((entry) => !isStar(entry)).map(({ exportName }) => exportName.name ?? 'default'),
    exportsAllOf: sources(entries.filter(isStar)),
  }
}

import { pathToFileURL } from 'node:url'
import { hasModuleSyntax, toCommonJs } from '../compile/commonjs.ts'
import { type Format, formatOf } from '../compile/format.ts'
import { composeMaps, type Step, withInlineMap } from '../compile/source-maps.ts'
import { compileTypeScript } from '../compile/typescript.ts'
import { readText } from '../project/read-text.ts'
import { isProjectSource, needsCompiling } from '../source/file-kinds.ts'
import { SourceFile } from '../source/source-file.ts'
import { type TransformResult, transform } from '../transform.ts'

export interface LoadedFile {
  format: Format
  source: string
  /** The ES module that `source` was made from, where it is to run as CommonJS. */
  asModule?: string
  wired?: TransformResult
}

/** Makes a file ready to run. Gives `undefined` for one that Node can load as it is. */
export function loadFile(path: string): LoadedFile | undefined {
  const compiles = needsCompiling(path)
  if (!isProjectSource(path)) return undefined
  const file = new SourceFile(readText(path), path, process.cwd())
  const wired = transform(file.code, path)
  if (!wired && !compiles) return undefined

  const format = formatOf(file)
  let step: Step = { code: wired?.code ?? file.code, maps: wired ? [wired.map] : [] }
  if (compiles) step = compileTypeScript(file, step, format)
  const asModule = compiles && format === 'commonjs' && hasModuleSyntax(step.code) ? step.code : undefined
  if (asModule) step = toCommonJs(path, step, 'import')
  return {
    format,
    source: withInlineMap(step.code, composeMaps(step, pathToFileURL(path).href)),
    asModule,
    wired,
  }
}

import type { Node } from 'oxc-parser'
import { compilerOptionsFor } from '../project/project.ts'
import { walk } from '../source/nodes.ts'
import { parse } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import type { Compiled, Complaint } from './compiled.ts'
import { compileWithEsbuild } from './esbuild.ts'
import type { Format } from './format.ts'
import { linkMetadataImports } from './metadata-imports.ts'
import { compileWithOxc } from './oxc.ts'
import type { MappedCode } from './source-maps.ts'

export interface Warning {
  code: string
  message: string
}

const MAY_NEED_ESBUILD = /(?<!["'])@|\b(?:namespace|module|accessor)\s/
const IMPORT_ASSERTION = /["']\s*assert\s*\{/

/**
 * Compiles TypeScript or JSX for the running Node, as the file's tsconfig.json asks. Oxc is quick, keeps comments
 * and alone can emit decorator metadata. What it can't compile faithfully goes to esbuild, which tsx uses.
 */
export function compileTypeScript(
  file: SourceFile,
  mapped: MappedCode,
  format: Format,
): MappedCode & { warnings: Warning[] } {
  const { errors, warnings, code, maps } = compile(file, mapped, format)
  const [error] = errors
  if (error) {
    // The parser sees the file as it was written, so its frame is the better one.
    parse(file)
    const span = spanOf(file, error)
    if (!/decorator/i.test(error.text))
      throw file.error('SYNTAX', span, error.text, error.help ?? 'correct the syntax.')
    const fix =
      'for a legacy decorator, set `experimentalDecorators` in a tsconfig.json that includes this file.'
    throw file.error('UNSUPPORTED_DECORATOR', span, error.text, fix)
  }
  const explain = (warning: Complaint): Warning => {
    const fix = warning.help ?? 'change the code, which may not run as it reads.'
    const { message } = file.diagnose('SYNTAX', spanOf(file, warning), warning.text, fix)
    return { code: 'COMPILER_WARNING', message }
  }
  return { code, maps, warnings: warnings.map(explain) }
}

function compile(file: SourceFile, mapped: MappedCode, format: Format): Compiled {
  const { path } = file
  const options = compilerOptionsFor(path)
  const syntax = unusualSyntax(file, mapped.code)
  const hasDecorators = syntax.has('Decorator')

  if (hasDecorators && options.experimentalDecorators && options.emitDecoratorMetadata) {
    const bare = compileWithOxc(path, mapped, format, { ...options, emitDecoratorMetadata: false })
    if (bare.errors.length > 0) return bare
    const full = compileWithOxc(path, mapped, format, options)
    const linked = { ...full, ...linkMetadataImports(path, full, bare.code) }
    if (!syntax.has('AccessorProperty') && !IMPORT_ASSERTION.test(mapped.code)) return linked
    const lowered = compileWithEsbuild(path, linked, options)
    return { ...lowered, warnings: [...linked.warnings, ...lowered.warnings] }
  }
  const suitsOxc =
    (!hasDecorators || options.experimentalDecorators) &&
    !syntax.has('AccessorProperty') &&
    !syntax.has('TSModuleDeclaration') &&
    !IMPORT_ASSERTION.test(mapped.code)
  const quick = suitsOxc ? compileWithOxc(path, mapped, format, options) : undefined
  return quick?.errors.length === 0 && quick.warnings.length === 0
    ? quick
    : compileWithEsbuild(path, mapped, options)
}

/** The kinds of node in the code, if a glance suggests any that decides which compiler is to have it. */
function unusualSyntax(file: SourceFile, code: string): Set<Node['type']> {
  const types = new Set<Node['type']>()
  if (!MAY_NEED_ESBUILD.test(code)) return types
  walk(parse(code === file.code ? file : new SourceFile(code, file.path, process.cwd())).program, (node) => {
    if (!('declare' in node && node.declare)) types.add(node.type)
  })
  return types
}

/** The transform keeps each line's number, so only a column can be out. */
function spanOf({ code }: SourceFile, { line, column }: Complaint): { start: number; end: number } {
  const lines = code.split('\n')
  const before = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0)
  const start = before + (column < (lines[line - 1]?.length ?? 0) ? column : 0)
  return { start, end: start + 1 }
}

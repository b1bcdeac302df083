import { dirname } from 'node:path'
import type { Node, ParseResult } from 'oxc-parser'
import { manifestFor } from '../project/manifest.ts'
import { compilerOptionsFor } from '../project/project.ts'
import { COMMONJS_FILE, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { isModuleStatement } from '../source/module-syntax.ts'
import { closest, isCallable, walk } from '../source/nodes.ts'
import { parse } from '../source/parse.ts'
import type { SourceFile } from '../source/source-file.ts'

export type Format = 'module' | 'commonjs'

/** The fields of `import.meta` that CommonJS can be given. */
const PORTABLE_META = /^\s*\.\s*(?:url|dirname|filename)\b/
const COMMONJS_GLOBAL = /\b__(?:dir|file)name\b|(?<![.\w$])(?:require\s*[(.]|module\.exports\b)/

/** The format that a file's name or its package gives it, if they do. */
export function declaredFormat(path: string): Format | undefined {
  if (/\.[cm][jt]s$/.test(path)) return COMMONJS_FILE.test(path) ? 'commonjs' : 'module'
  return manifestFor(dirname(path))?.type === 'module' ? 'module' : undefined
}

/** The format that Node is to run a file in. `either` is a file that tsx runs as CommonJS, and Node as a module. */
export function formatOf(file: SourceFile): Format | 'either' {
  const declared = declaredFormat(file.path)
  if (declared) return declared
  const isTypeScript = TYPESCRIPT_FILE.test(file.path)
  if (!isTypeScript && !/\b(?:import|export|await)\b/.test(file.code)) return 'commonjs'
  const parsed = parse(file)
  const { importMetas } = parsed.module
  if (awaitsAtTopLevel(file.code, parsed)) return 'module'
  if (importMetas.some(({ end }) => !PORTABLE_META.test(file.code.slice(end, end + 40)))) return 'module'
  if (importMetas.length > 0) return 'either'
  if (!parsed.program.body.some(isModuleStatement)) return 'commonjs'
  if (manifestFor(dirname(file.path))?.type === 'commonjs') return 'commonjs'
  return isTypeScript && /^(commonjs|node)/i.test(compilerOptionsFor(file.path).module ?? '')
    ? 'commonjs'
    : 'either'
}

/** Whether a file uses `__dirname`, `require` or the like. One that has `import.meta` makes its own from that. */
export function usesCommonJsGlobals(file: SourceFile): boolean {
  if (!COMMONJS_GLOBAL.test(file.code)) return false
  const { program, module } = parse(file)
  let found = false
  walk(program, (node) => {
    if (node.type !== 'Identifier' || file.code[node.start - 1] === '.') return
    found ||= COMMONJS_GLOBAL.exec(file.code.slice(node.start, node.end + 10))?.index === 0
  })
  return found && module.importMetas.length === 0
}

export function awaitsAtTopLevel(code: string, { program }: ParseResult): boolean {
  let found = false
  if (code.includes('await')) {
    walk(program, (node) => {
      found ||= awaits(node) && !closest(node, isCallable)
    })
  }
  return found
}

function awaits(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await
  return (
    node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using')
  )
}

import { dirname } from 'node:path'
import type { Node, Program } from 'oxc-parser'
import { manifestFor } from '../project/manifest.ts'
import { compilerOptionsFor } from '../project/resolver.ts'
import { COMMONJS_FILE, TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import { isModuleStatement } from '../source/module-syntax.ts'
import { closest, isCallable, walk } from '../source/nodes.ts'
import { parse } from '../source/parse.ts'
import type { SourceFile } from '../source/source-file.ts'

export type Format = 'module' | 'commonjs'

/** The format that Node is to run a file in: what `tsc` would compile it to, unless it can only be a module. */
export function formatOf(file: SourceFile): Format {
  if (/\.[cm][jt]s$/.test(file.path)) return COMMONJS_FILE.test(file.path) ? 'commonjs' : 'module'
  const type = manifestFor(dirname(file.path))?.type
  if (type === 'module') return 'module'
  const { program, module } = parse(file)
  if (module.importMetas.length > 0 || (file.code.includes('await') && awaitsAtTopLevel(program)))
    return 'module'
  if (type === 'commonjs' || !program.body.some(isModuleStatement)) return 'commonjs'
  if (!TYPESCRIPT_FILE.test(file.path)) return 'module'
  return /^(commonjs|node)/i.test(compilerOptionsFor(file.path).module ?? '') ? 'commonjs' : 'module'
}

function awaitsAtTopLevel(program: Program): boolean {
  let found = false
  walk(program, (node) => {
    found ||= awaits(node) && !closest(node, isCallable)
  })
  return found
}

function awaits(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await
  return (
    node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using')
  )
}

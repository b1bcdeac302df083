import type { Node, Program } from 'oxc-parser'
import { COMMONJS_FILE } from './file-kinds.ts'
import type { SourceFile } from './source-file.ts'

/** Whether a file is written in CommonJS. Type imports are erased, so they don't count against it. */
export function isWrittenInCommonJs({ path, code }: SourceFile, { body }: Program): boolean {
  if (/\.[cm][jt]s$/.test(path)) return COMMONJS_FILE.test(path)
  if (body.some((statement) => statement.type === 'TSExportAssignment')) return true
  return !body.some(isModuleStatement) && /\brequire\s*\(|\bmodule\.exports\b|\bexports\.\w/.test(code)
}

/** An `import` or `export` that is still there once types are removed. */
export function isModuleStatement(statement: Node): boolean {
  if (statement.type === 'ImportDeclaration') return statement.importKind !== 'type'
  return (
    statement.type.startsWith('Export') && !('exportKind' in statement && statement.exportKind === 'type')
  )
}

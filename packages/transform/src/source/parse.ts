import { type OxcError, type ParseResult, parseSync, rawTransferSupported } from 'oxc-parser'
import type { TransformError } from './diagnostic.ts'
import { DECLARATION_FILE, TYPESCRIPT_FILE } from './file-kinds.ts'
import type { SourceFile } from './source-file.ts'

// Raw transfer is ten times as fast as going through JSON.
let rawTransfer = rawTransferSupported()

export function parse(file: SourceFile): ParseResult {
  const result = parseAs(file, 'unambiguous')
  const error = result.errors.find(isFatal)
  // Compilers are told to skip the checks of declaration files, so packages ship some that would fail them.
  if (!error || (DECLARATION_FILE.test(file.path) && result.program.body.length > 0)) return result
  // Only CommonJS may `return` at the top level.
  const retried = parseAs(file, 'commonjs')
  if (retried.errors.some(isFatal)) throw syntaxError(file, error)
  return retried
}

export function isFatal(error: { severity: string }): boolean {
  return error.severity === 'Error'
}

export function syntaxError(
  file: SourceFile,
  { labels, message, helpMessage }: Pick<OxcError, 'labels' | 'message' | 'helpMessage'>,
): TransformError {
  const start = file.code.indexOf('\ufffd')
  if (start !== -1 && message.includes('binary')) {
    return file.error('SYNTAX', { start, end: start + 1 }, 'This is not UTF-8.', 'save the file as UTF-8.')
  }
  return file.error(
    'SYNTAX',
    labels[0] ?? { start: 0, end: 0 },
    message,
    helpMessage ?? 'correct the syntax.',
  )
}

function parseAs(file: SourceFile, sourceType: 'unambiguous' | 'commonjs'): ParseResult {
  const lang = languageOf(file.path)
  // Editors put a byte-order mark even before a shebang.
  const code = file.code.replace(/^\ufeff#!/, '\ufeff//')
  try {
    return parseSync(file.path, code, { lang, sourceType, rawTransfer })
  } catch (error) {
    // It reserves gigabytes of address space, which a host with a `ulimit -v` refuses.
    if (!rawTransfer) throw error
    rawTransfer = false
    return parseAs(file, sourceType)
  }
}

function languageOf(path: string): 'dts' | 'tsx' | 'ts' | 'jsx' {
  if (DECLARATION_FILE.test(path)) return 'dts'
  if (path.endsWith('.tsx')) return 'tsx'
  return TYPESCRIPT_FILE.test(path) ? 'ts' : 'jsx'
}

// What a tsconfig.json means where it says nothing. Both compilers must agree.
import type { TsconfigCompilerOptions } from 'oxc-resolver'

const CLASSIC_JSX = /@jsx\s|\b(?:const|let|var|import|as)\s+React\b/

/** Before ES2022, `tsc` assigns fields, and leaves out those with no value. */
export function assignsFields({ useDefineForClassFields, target = '' }: TsconfigCompilerOptions): boolean {
  return !(useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(target))
}

/** Whether JSX becomes calls of a factory that the file has in scope, and not of an imported runtime. */
export function usesClassicJsx(options: TsconfigCompilerOptions, code: string): boolean {
  const { jsx = 'preserve', jsxFactory, jsxImportSource } = options
  if (jsx === 'react') return true
  if (jsx.startsWith('react-jsx') || jsxImportSource) return false
  return jsxFactory !== undefined || CLASSIC_JSX.test(code)
}

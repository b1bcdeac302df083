import MagicString from 'magic-string'
import { parseSync } from 'oxc-parser'
import type { MappedCode } from './source-maps.ts'

const IMPORT = /^const __vite_ssr_import_\d+__ =/
const MOCK =
  /^(?:__vite_ssr_import_\d+__\.)?jest\.(?:mock|unmock|deepUnmock|enableAutomock|disableAutomock)\(/

/** In code that has just become CommonJS, moves `jest.mock` calls above the imports, as Jest's users expect. */
export function hoistMocks(mapped: MappedCode): MappedCode {
  if (!mapped.code.includes('jest.')) return mapped
  const text = new MagicString(mapped.code)
  let firstImport: number | undefined
  const block = parseSync('test.cjs', mapped.code).program.body.at(-1)
  for (const { start, end } of block?.type === 'BlockStatement' ? block.body : []) {
    const statement = mapped.code.slice(start, end)
    const isImport = IMPORT.test(statement)
    const goesFirst = isImport ? statement.includes('"@jest/globals"') : MOCK.test(statement)
    if (goesFirst && firstImport !== undefined) text.move(start, end, firstImport)
    else if (isImport && !goesFirst) firstImport ??= start
  }
  return { code: text.toString(), maps: [text.generateMap({ hires: 'boundary' }), ...mapped.maps] }
}

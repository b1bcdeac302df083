import { SourceMap } from 'node:module'
import { expect, test } from 'vitest'
import { PRELUDE } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const SOURCE = `${PRELUDE}@injectable({
  lifetime: 'scoped',
}) class Users { constructor(é: Db, db = injected<Db>(), markA = 1) {} markB() {} }
export function read(users: Injected<Users>) { return markC }
const long = [${'1, '.repeat(20_000)}markD]`

test.for(['\n', '\r\n', '\r', '\u2028'])(
  'kept code maps to its place, and added code to none, with lines that end in %j',
  (end) => {
    const source = SOURCE.replaceAll('\n', end)
    const { code = '', map } = transform(source, 'a.ts') ?? {}
    const placeOf = (text: string, word: string) => {
      const lines = text.slice(0, text.lastIndexOf(word)).split(/\r\n?|[\n\u2028]/)
      return [lines.length - 1, lines.at(-1)?.length] as [number, number]
    }
    const decoded = new SourceMap(map as never)
    const originOf = (word: string) => {
      const entry = decoded.findEntry(...placeOf(code, word)) as {
        originalLine?: number
        originalColumn?: number
      }
      return [entry.originalLine, entry.originalColumn]
    }
    for (const word of ['markA', 'markB', 'markC', 'markD'])
      expect(originOf(word)).toEqual(placeOf(source, word))
    expect(originOf('own: 0')).toEqual([undefined, undefined])
  },
)

import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { pack, unpack } from './packed-tree.ts'
import { parse } from './parse.ts'
import { SourceFile } from './source-file.ts'

const treeOf = (code: string) => parse(new SourceFile(code, 'a.ts', process.cwd())).program

test.for([
  ['literals of every kind', `'use strict'; f(1n, 'é😀', 0.5, 268435456, 1e21, null, true, \`a\${[, 1]}\`)`],
  ['parameters', 'class A { constructor(a, c: C, @D d, b?) {} }'],
  ['an empty file', ''],
  ['a long file', readFileSync(new URL('../follow/search.ts', import.meta.url), 'utf8')],
])('a packed tree comes back as it was: %s', ([, code = '']) => {
  const packed = pack(treeOf(code))
  pack(treeOf('class Another {}'))
  expect(unpack(packed)).toStrictEqual(treeOf(code))
})

import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { RULES } from './rules.ts'

it('has the rules that the manual lists, in its order', () => {
  const manual = readFileSync(new URL('../../../../docs/providers.md', import.meta.url), 'utf8')
  expect(manual.match(/(?<=^\| \d \| )[^|]+(?= \|)/gm)).toEqual(Object.keys(RULES))
})

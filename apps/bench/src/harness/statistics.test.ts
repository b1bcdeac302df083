import { expect, test } from 'vitest'
import { ratio, spread } from './statistics.ts'

const rounds = (...values) => values.map((value) => ({ value }))

test('a spread is the median and the quartiles, whatever the order', () => {
  expect(spread([100, 9, 20, 1, 3])).toEqual({ median: 9, low: 3, high: 20 })
  expect(spread([4, 2])).toEqual({ median: 3, low: 2.5, high: 3.5 })
  expect(spread([7])).toEqual({ median: 7, low: 7, high: 7 })
  expect(() => spread([])).toThrow('no sample')
})

test('a ratio pairs the rounds, so a slow spell cancels out', () => {
  expect(ratio(rounds(50, 5, 40), rounds(100, 10, 80))).toEqual({ median: 0.5, low: 0.5, high: 0.5 })
  expect(() => ratio(rounds(1), rounds(1, 2))).toThrow('equal numbers')
})

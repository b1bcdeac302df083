import { expect, test } from 'vitest'
import { hand, peer, wireup } from './entrants.ts'
import { aheadOfPeers, shareOfHand } from './goals.ts'

test('Wireup is compared with the fastest peer, and not with wiring by hand', () => {
  const samples = new Map([
    [wireup, [{ value: 100 }]],
    [hand, [{ value: 10 }]],
    [peer('slow', 'Slow'), [{ value: 900 }]],
    [peer('fast', 'Fast'), [{ value: 400 }]],
  ])
  expect(aheadOfPeers(5)(samples)).toMatchObject({ figure: '4.00× the speed of Fast', met: 'no' })
  expect(aheadOfPeers(1)(samples)).toMatchObject({ met: 'yes' })
})

test.each([
  [96, 0.99, 'yes'],
  [94, 0.99, 'no'],
  [100, 0.6, 'unsure'],
])('%d requests to 100, with the server busy for %d of the time, is "%s"', (value, busy, met) => {
  const samples = new Map([
    [hand, [{ value: 100, busy }]],
    [wireup, [{ value, busy }]],
  ])
  expect(shareOfHand(0.95)(samples)).toMatchObject({ met })
})

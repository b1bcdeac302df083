import { level, ratio, spread } from '../harness/statistics.ts'
import type { Goal, Sample, Samples, Suite } from '../harness/types.ts'
import { formatNumber, formatSpread } from '../report/format.ts'

/** Below this, something other than the server set the pace, and all contenders look more alike than they are. */
const BUSY_ENOUGH = 0.9

const named = (samples: Samples, wanted: string): readonly Sample[] | undefined =>
  [...samples].find(([{ name }]) => name === wanted)?.[1]

/** Wireup is at least this many times as fast as the fastest peer. */
export function aheadOfPeers(factor: number, name = 'wireup', of = ''): Goal {
  return (samples) => {
    const ours = named(samples, name)
    const [fastest] = [...samples]
      .filter(([{ role }]) => role === 'peer')
      .sort(([, a], [, b]) => level(a).median - level(b).median)
    if (!ours || !fastest) return undefined
    const lead = ratio(fastest[1], ours)
    return {
      goal: factor === 1 ? 'ahead of every peer' : `${factor}× the fastest peer${of}`,
      figure: `${formatSpread(lead, '×')} the speed of ${fastest[0].label}`,
      met: lead.median >= factor ? 'yes' : 'no',
    }
  }
}

/** A server answers at least this share of the requests that the one wired by hand does. */
export function shareOfHand(share: number, name = 'wireup', of = ''): Goal {
  return (samples) => {
    const ours = named(samples, name)
    const hand = named(samples, 'hand')
    if (!ours || !hand) return undefined
    const found = ratio(ours, hand)
    const saturated = spread(hand.map(({ busy = 0 }) => busy)).median >= BUSY_ENOUGH
    const met = found.median >= share ? 'yes' : 'no'
    return {
      goal: `${share.toFixed(2)} of wiring by hand${of}`,
      figure: formatSpread(found),
      met: saturated ? met : 'unsure',
    }
  }
}

/** The contender named `large` costs at most this many times what `small` does. */
export function growsAtMost(factor: number): Goal {
  return (samples) => {
    const large = named(samples, 'large')
    const small = named(samples, 'small')
    if (!large || !small) return undefined
    const growth = ratio(large, small)
    return {
      goal: `grows at most ${factor}×`,
      figure: formatSpread(growth, '×'),
      met: growth.median <= factor ? 'yes' : 'no',
    }
  }
}

export function under(limit: number, unit: Suite['unit'], name = 'wireup'): Goal {
  return (samples) => {
    const ours = named(samples, name)
    if (!ours) return undefined
    const { median } = level(ours)
    return {
      goal: `under ${limit} ${unit}`,
      figure: `${formatNumber(median)} ${unit}`,
      met: median < limit ? 'yes' : 'no',
    }
  }
}

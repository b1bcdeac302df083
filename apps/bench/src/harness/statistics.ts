/** A median, and the quartiles between which the middle half of the rounds lie. */
export interface Spread {
  readonly median: number
  readonly low: number
  readonly high: number
}

export function spread(values: readonly number[]): Spread {
  if (values.length === 0) throw new Error('There is no sample to take a median of.')
  const sorted = values.toSorted((a, b) => a - b)
  const quantile = (share: number): number => {
    const position = (sorted.length - 1) * share
    const [below = 0, above = below] = sorted.slice(Math.floor(position))
    return below + (above - below) * (position % 1)
  }
  return { median: quantile(0.5), low: quantile(0.25), high: quantile(0.75) }
}

type Rounds = readonly { readonly value: number }[]

export function level(rounds: Rounds): Spread {
  return spread(rounds.map(({ value }) => value))
}

/** Divides round by round, so that a slow spell of the machine cancels out. */
export function ratio(rounds: Rounds, reference: Rounds): Spread {
  if (rounds.length !== reference.length) throw new Error('Only equal numbers of rounds can be compared.')
  return spread(rounds.map(({ value }, round) => value / (reference[round]?.value ?? Number.NaN)))
}

import { level, ratio, type Spread, spread } from '../harness/statistics.ts'
import type { Entrant, Samples, Suite, Verdict } from '../harness/types.ts'

export interface Row extends Entrant {
  readonly value: Spread
  /** To the first row. */
  readonly ratio: Spread
  readonly cpu?: number
  readonly busy?: number
}

/** One suite on one version of Node, as it is saved. */
export interface Result extends Pick<Suite, 'title' | 'unit' | 'charted'> {
  /** The suite's name, followed by the version if that is not the main one: `scope@22`. */
  readonly section: string
  /** When, where and how it was measured. */
  readonly conditions: string
  readonly rows: readonly Row[]
  readonly verdicts: readonly Verdict[]
}

export function summarize(samples: Samples): Row[] {
  const [reference = []] = samples.values()
  return [...samples].map(([{ name, label, role, note }, rounds]) => {
    const median = (key: 'cpu' | 'busy'): number | undefined => {
      const values = rounds.flatMap((round) => round[key] ?? [])
      return values.length > 0 ? spread(values).median : undefined
    }
    const figures = {
      value: level(rounds),
      ratio: ratio(rounds, reference),
      cpu: median('cpu'),
      busy: median('busy'),
    }
    return { name, label, role, note, ...figures }
  })
}

import { level, ratio, type Spread, spread } from '../harness/statistics.ts'
import type { Entrant, Samples, Suite } from '../harness/types.ts'

export interface Row extends Entrant {
  readonly value: number
  /** To the first row. */
  readonly ratio: Spread
  /** What a server allocates for each request. */
  readonly bytes?: number
}

/** One suite on one version of Node, as it is saved. */
export interface Result extends Pick<Suite, 'title' | 'unit'> {
  /** The suite's name, followed by the version if that is not the main one: `hono-scoped@22`. */
  readonly section: string
  /** When, where and how it was measured. */
  readonly conditions: string
  readonly rows: readonly Row[]
}

export function summarize(samples: Samples): Row[] {
  const [reference = []] = samples.values()
  return [...samples].map(([{ name, label, note }, rounds]) => {
    const bytes = rounds.flatMap((round) => round.bytes ?? [])
    return {
      name,
      label,
      note,
      value: level(rounds).median,
      ratio: ratio(rounds, reference),
      bytes: bytes.length > 0 ? spread(bytes).median : undefined,
    }
  })
}

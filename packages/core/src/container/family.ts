import type { Discards } from '../overrides/discards.ts'
import type { Overrides } from '../overrides/overrides.ts'

/** What a container shares with all its relatives. */
export interface Family {
  readonly discards: Discards
  /** Absent until the first override. */
  overrides: Overrides | undefined
}

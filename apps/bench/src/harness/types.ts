/** What runs in a contender's own process. A module under `subjects` makes one from its arguments. */
export interface Subject {
  /** Throws unless the right objects are built and closed. */
  prove(): void | Promise<void>
  /** One round's figure. A server gives the CPU time that it has used so far, in microseconds. */
  sample(milliseconds: number): number | Promise<number>
  readonly url?: string
}

/** How to start a contender's process. */
export interface Launch {
  readonly subject: string
  readonly args: readonly string[]
  readonly flags?: readonly string[]
  readonly env?: Readonly<Record<string, string>>
}

export interface Entrant {
  /** Its name on the command line. */
  readonly name: string
  readonly label: string
  /** What it does less of, or differently. */
  readonly note?: string
}

export interface Contender extends Entrant {
  launch(): Launch
}

export interface Sample {
  readonly value: number
  /** What a server allocates for each request. */
  readonly bytes?: number
}

/** Every contender's samples, by round. */
export type Samples = ReadonlyMap<Entrant, readonly Sample[]>

export interface Suite {
  readonly name: string
  readonly title: string
  /** A `loop` and a `server` are warmed up first. Each sample of a `cold` suite comes from a new process. */
  readonly kind: 'loop' | 'server' | 'cold'
  readonly unit: 'ns' | 'ms' | 'bytes' | 'kB' | 'µs'
  /** Ratios are to the first. */
  readonly contenders: readonly Contender[]
  /** Milliseconds, where the usual warm-up would end before the JIT has been through all the code. */
  readonly warmUp?: number
  /** Milliseconds, where the usual round would catch a major collection or miss it by chance. */
  readonly round?: number
  /** Set where more rounds would only repeat the figure. */
  readonly maxRounds?: number
  readonly alsoOnNode22?: boolean
}

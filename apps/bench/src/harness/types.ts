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
}

export interface Entrant {
  /** Its name on the command line. */
  readonly name: string
  readonly label: string
  /** Goals are about `wireup`, and compare it with each `peer`. A `context` row decides nothing. */
  readonly role: 'wireup' | 'peer' | 'context'
  /** What it does less of, or differently. */
  readonly note?: string
}

export interface Contender extends Entrant {
  launch(): Launch
}

export interface Sample {
  readonly value: number
  /** Microseconds of the server's CPU time for each request. */
  readonly cpu?: number
  /** The share of the round for which the server was busy. */
  readonly busy?: number
}

/** Every contender's samples, by round. */
export type Samples = ReadonlyMap<Entrant, readonly Sample[]>

export interface Verdict {
  readonly goal: string
  readonly figure: string
  readonly met: 'yes' | 'no' | 'unsure'
}

/** Gives nothing if a contender that it needs was left out. */
export type Goal = (samples: Samples) => Verdict | undefined

export interface Suite {
  readonly name: string
  readonly title: string
  /** A `loop` and a `server` are warmed up first. Each sample of a `cold` suite comes from a new process. */
  readonly kind: 'loop' | 'server' | 'cold'
  readonly unit: 'ns' | 'ms' | 'bytes' | 'kB' | 'req/s'
  /** Ratios are to the first. */
  readonly contenders: readonly Contender[]
  readonly goals: readonly Goal[]
  /** Milliseconds, where the usual warm-up would end before the JIT has been through all the code. */
  readonly warmUp?: number
  /** Set where more rounds would only repeat the figure. */
  readonly maxRounds?: number
  readonly alsoOnNode22?: boolean
  readonly charted?: boolean
}

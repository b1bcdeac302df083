import type { Actor } from './scenario.ts'

/** Whose transaction it is. `outer` is the scope of the other container, which shares the verdict of `main`. */
export type Owner = 'main' | 'outer' | 'unit' | 'sibling'

export type Fact =
  /** Of an actor. */
  | 'began'
  | 'ended'
  /** Of a transaction, and of the service that depends on it. */
  | 'opened'
  | 'wrote'
  | 'cleanup began'
  | 'cleanup ended'
  | 'commit began'
  | 'committed'
  | 'commit failed'
  | 'rolled back'
  /** Failures. */
  | 'threw'
  | 'called fail'
  | 'answered 503'
  | 'timed out'
  | 'aborted'
  | 'cleanup threw'
  | 'cleanup called fail'
  /** What may or may not come in time to fail anything. */
  | 'client left'
  | 'container closing'
  | 'short grace period'
  /** An actor's move threw, as it may once its scope has failed. */
  | 'refused'
  /** What the client, or the caller of `scope` or `unit`, learnt. */
  | 'told success'
  | 'told otherwise'
  | 'asked for a callback'
  | 'ran a callback'
  /** Wrong in itself. */
  | 'fault'

export interface Entry {
  readonly fact: Fact
  readonly owner: Owner
  readonly actor?: Actor
  readonly detail?: string
  /** How many pauses came before it. */
  readonly round: number
}

/** What happened in one run, in order. The rules read nothing else. */
export class History {
  readonly entries: Entry[] = []
  round = 0

  note(owner: Owner, fact: Fact, more?: Pick<Entry, 'actor' | 'detail'>): void {
    this.entries.push({ owner, fact, round: this.round, ...more })
  }

  has(fact: Fact, owner: Owner = 'main'): boolean {
    return this.entries.some((entry) => entry.fact === fact && entry.owner === owner)
  }

  toString(): string {
    const line = ({ owner, fact, actor, detail }: Entry): string =>
      `  ${actor ?? `(${owner})`} ${fact}${actor && actor !== owner ? ` in ${owner}` : ''}${detail ? `: ${detail}` : ''}`
    return this.entries.map(line).join('\n')
  }
}

import type { Entry, Fact, History, Owner } from './history.ts'

const FAILURES: Fact[] = [
  'threw',
  'called fail',
  'answered 503',
  'timed out',
  'aborted',
  'cleanup threw',
  'cleanup called fail',
  'commit failed',
]
const BY_FORCE: Fact[] = ['container closing', 'short grace period']

/** The owners that have one verdict between them. */
const VERDICTS: Owner[][] = [['main', 'outer'], ['unit'], ['sibling']]

/** A stretch of the history. */
class Span {
  constructor(readonly entries: readonly Entry[]) {}

  all(...facts: Fact[]): Entry[] {
    return this.entries.filter(({ fact }) => facts.includes(fact))
  }

  has(...facts: Fact[]): boolean {
    return this.all(...facts).length > 0
  }

  of(...owners: Owner[]): Span {
    return new Span(this.entries.filter(({ owner }) => owners.includes(owner)))
  }

  before(entry: Entry): Span {
    return new Span(this.entries.slice(0, this.entries.indexOf(entry)))
  }
}

/** `own` is the history of one verdict. A rule yields a sentence for each time that it was broken. */
type Rule = (own: Span, whole: Span, isRequest: boolean) => Iterable<string>

const RULES: Rule[] = [
  function* successFollowsTheCommit(own, _, isRequest) {
    for (const told of own.all('told success')) {
      const earlier = own.before(told)
      if (wordsItsOwnAnswer(earlier, isRequest && told.owner === 'main')) continue
      for (const { owner } of own.all('opened')) {
        if (own.of(owner).has('wrote') && !earlier.of(owner).has('committed'))
          yield `success was told, and ${owner} had not committed`
      }
    }
  },

  function* onlyFinishedWorkCommits(own) {
    for (const commit of own.all('commit began')) {
      const earlier = own.before(commit)
      const ended = earlier.all('ended').map(({ actor }) => actor)
      for (const { actor, owner } of earlier.all('began'))
        if (owner === commit.owner && !ended.includes(actor))
          yield `${owner} committed while ${actor} was at work`
      if (!earlier.of(commit.owner).has('cleanup ended'))
        yield `${commit.owner} committed before the cleanup of a dependent had ended`
    }
  },

  function* nothingIsWrittenLate(own, whole) {
    for (const write of own.all('wrote')) {
      const earlier = own.before(write).of(write.owner)
      if (earlier.has('commit began')) yield `${write.actor} wrote after the commit began`
      if (earlier.has('rolled back') && !whole.has(...BY_FORCE))
        yield `${write.actor} wrote after the rollback`
    }
  },

  function* anyFailureRollsBack(own) {
    for (const commit of own.all('commit began')) {
      for (const failure of own.before(commit).all(...FAILURES)) {
        // Once the resources have begun to close, a client that leaves doesn't stop them halfway.
        if (failure.fact === 'aborted' && own.before(failure).has('cleanup began')) continue
        yield `${commit.owner} committed after a failure: ${failure.fact}`
      }
    }
  },

  function* nothingElseDoes(own, whole) {
    if (mayHaveFailed(own, whole)) return
    if (own.has('rolled back')) yield 'it rolled back, though nothing had failed'
    for (const { actor, detail } of own.all('refused'))
      yield `${actor} was refused, though nothing had failed: ${detail}`
    const [told] = own.all('told otherwise')
    if (told && told.detail !== '409')
      yield `${told.owner} was told ${told.detail}, though nothing had failed`
  },

  function* eachTransactionEndsOnce(own) {
    for (const { owner } of own.all('opened')) {
      const { length } = own.of(owner).all('committed', 'commit failed', 'rolled back')
      if (length !== 1) yield `the transaction of ${owner} ended ${length} times`
    }
  },

  function* callbacksFollowTheCommit(own, whole) {
    const order = (fact: Fact): string =>
      own
        .all(fact)
        .map(({ detail }) => detail)
        .join()
    const [first] = own.all('ran a callback')
    if (first) {
      const { owner } = first
      if (own.of(owner).has('opened') && !own.before(first).of(owner).has('committed'))
        yield `an afterCommit callback ran, and ${owner} had not committed`
      const [end] = own.all('ended').filter(({ actor }) => actor === owner)
      // A timeout is looked for only where there is something to commit.
      const failures = own.before(end ?? first).all(...FAILURES)
      if (!end || failures.some((each) => each.fact !== 'timed out' || own.before(each).has('opened')))
        yield `an afterCommit callback ran, though ${owner} had failed`
    }
    const hasCommitted = own.has('committed') && !own.has('commit failed', 'rolled back')
    const allMustRun = !whole.has(...BY_FORCE) && (first || hasCommitted || !mayHaveFailed(own, whole))
    const [asked, ran] = [order('asked for a callback'), order('ran a callback')]
    if (allMustRun ? ran !== asked : !asked.startsWith(ran))
      yield `of the afterCommit callbacks [${asked}], [${ran}] ran`
  },

  function* nothingIsWrongInItself(own) {
    for (const { detail } of own.all('fault')) yield String(detail)
  },
]

/** `fail` leaves the answer to the code that called it. But a response that had been made by then knew nothing of it. */
function wordsItsOwnAnswer(earlier: Span, isResponse: boolean): boolean {
  if (!isResponse) return earlier.has('called fail', 'cleanup called fail')
  const [answer] = earlier.all('ended').filter(({ actor }) => actor === 'main')
  return earlier.all('called fail').some(({ round }) => round <= (answer?.round ?? round))
}

/** Whether a unit outlives the failure of its scope is left open. */
function mayHaveFailed(own: Span, whole: Span): boolean {
  return own.has(...FAILURES) || whole.of('main', 'outer').has(...FAILURES, ...BY_FORCE, 'client left')
}

/** The rules of the verdict that a run has broken. */
export function brokenRules({ entries }: History, isRequest: boolean): string[] {
  const whole = new Span(entries)
  const broken = VERDICTS.flatMap((owners) =>
    RULES.flatMap((rule) => [...rule(whole.of(...owners), whole, isRequest)]),
  )
  return [...new Set(broken)]
}

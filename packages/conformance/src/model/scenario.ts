import * as fc from 'fast-check'

/**
 * `main` is the handler, or the callback of the scope or unit under test. It starts each of the others at its first move:
 * - `listener` is an injected function that joins the scope, as an `@OnEvent` method does.
 * - `call` is an injected function that nobody awaits.
 * - `work` is given to `waitUntil`. A request doesn't keep its response waiting for that, so it has none.
 * - `unit` and `sibling` are units, each with a transaction and a verdict of its own.
 */
export type Actor = 'main' | 'listener' | 'call' | 'work' | 'unit' | 'sibling'

export type Action =
  | 'write'
  | 'write through a shared service'
  | 'write in the outer container'
  | 'afterCommit'
  | 'fail'
  | 'fail the outer scope'
  | 'return'
  | 'throw'
  | 'answer 409'
  | 'answer 503'

/** What happens around the actors. Each move before it has had its effect by then, and `pause` does no more than that. */
export type Event =
  | 'pause'
  | 'the client leaves'
  | 'a timeout answers 200'
  | 'a timeout answers 408'
  | 'a timeout answers 503'
  | 'a timeout throws'
  | 'the container closes'
  | 'the grace period passes'
  | 'commits stall'
  | 'commits go on'
  | 'commits break'
  | 'cleanups stall'
  | 'cleanups go on'
  | 'cleanups throw'
  | 'cleanups call fail'

export type Move = `${Actor}: ${Action}` | Event

/** One request, scope or unit. After its moves, every actor returns and whatever has stalled goes on. */
export interface Scenario {
  readonly moves: readonly Move[]
  /** The handler asks the scope for its transaction, and has no injected parameter. */
  readonly plain?: boolean
  /** Callbacks return a thenable that does nothing until `then` is called, as an ORM's query does. */
  readonly lazy?: boolean
  /** The request passes through another container's adapter first, if the framework has a way. */
  readonly nested?: boolean
  /** The app's error handler answers 200, and not 422. */
  readonly recovers?: boolean
}

/** Most runs should get as far as a commit, so failures are the rarer moves. */
const WEIGHTS: Partial<Record<Move, number>> = {
  pause: 10,
  'main: write': 5,
  'main: write through a shared service': 1,
  'main: write in the outer container': 3,
  'main: afterCommit': 5,
  'main: return': 8,
  'main: answer 409': 1,
  'main: answer 503': 1,
  'main: throw': 1,
  'main: fail': 1,
  'main: fail the outer scope': 1,
  'listener: write': 5,
  'listener: afterCommit': 2,
  'listener: return': 1,
  'listener: throw': 2,
  'listener: fail': 1,
  'call: write': 3,
  'call: return': 1,
  'call: fail': 1,
  'work: write': 3,
  'work: fail': 1,
  'unit: write': 2,
  'unit: write through a shared service': 2,
  'unit: afterCommit': 2,
  'unit: return': 1,
  'unit: throw': 1,
  'unit: fail': 1,
  'sibling: write': 1,
  'sibling: write through a shared service': 2,
  'sibling: throw': 1,
  'the client leaves': 2,
  'a timeout answers 200': 1,
  'a timeout answers 408': 1,
  'a timeout answers 503': 1,
  'a timeout throws': 1,
  'the container closes': 2,
  'the grace period passes': 1,
  'commits stall': 4,
  'commits go on': 1,
  'commits break': 2,
  'cleanups stall': 3,
  'cleanups go on': 1,
  'cleanups throw': 1,
  'cleanups call fail': 1,
}

const anyMove = fc.oneof(
  ...Object.entries(WEIGHTS).map(([move, weight]) => ({ weight, arbitrary: fc.constant([move as Move]) })),
)

/** Something interrupts a commit that is under way. Single moves would seldom line up so. */
const interruption = fc.tuple(
  fc.constantFrom<Move>('commits stall', 'cleanups stall', 'listener: write'),
  fc.constant<Move>('main: write'),
  fc.constant<Move>('main: return'),
  fc.constantFrom<Move>(
    'the container closes',
    'the grace period passes',
    'the client leaves',
    'commits break',
  ),
)

/** A write in one container, and a failure in the other. */
const acrossContainers = fc.constantFrom<Move[]>(
  ['main: write in the outer container', 'main: fail'],
  ['main: write', 'main: fail the outer scope'],
)

const phrase = fc.oneof(
  { weight: 60, arbitrary: anyMove },
  { weight: 3, arbitrary: interruption },
  { weight: 1, arbitrary: acrossContainers },
)

export const scenarios: fc.Arbitrary<Scenario> = fc.record({
  moves: fc.array(phrase, { maxLength: 14, size: 'max' }).map((phrases) => phrases.flat()),
  plain: fc.boolean(),
  lazy: fc.boolean(),
  nested: fc.boolean(),
  recovers: fc.boolean(),
})

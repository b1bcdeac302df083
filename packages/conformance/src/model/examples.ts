import type { Fact, Owner } from './history.ts'
import type { Scenario } from './scenario.ts'

/** A scenario that is always played. Its history must keep the rules, and have these facts in this order. */
export interface Example extends Scenario {
  readonly facts: readonly `${Owner} ${Fact}`[]
  /** What the subject must be, or be able to do. */
  readonly needs?: 'a request' | 'middleware' | 'nesting' | 'no request'
}

export const examples: Readonly<Record<string, Example>> = {
  'success is told after the commit, and then the callbacks run': {
    moves: [
      'commits stall',
      'main: write',
      'main: afterCommit',
      'main: afterCommit',
      'main: return',
      'pause',
    ],
    facts: ['main wrote', 'main committed', 'main ran a callback', 'main ran a callback'],
  },
  'a failed commit drops its callbacks': {
    moves: ['commits break', 'main: write', 'main: afterCommit'],
    facts: ['main asked for a callback', 'main commit failed', 'main told otherwise'],
  },
  'a commit that a shutdown gives up on is no success': {
    moves: ['commits stall', 'main: write', 'main: return', 'the container closes'],
    facts: ['main commit began', 'main container closing', 'main told otherwise'],
  },
  'a cleanup that a shutdown gives up on rolls back': {
    moves: ['cleanups stall', 'main: write', 'main: return', 'the container closes'],
    facts: ['main cleanup began', 'main rolled back'],
  },
  'a response waits for its commit no longer than the grace period': {
    needs: 'a request',
    moves: ['commits stall', 'main: write', 'main: return', 'the grace period passes'],
    facts: ['main commit began', 'main told otherwise', 'main committed'],
  },
  "a dependent's cleanup that calls fail rolls back": {
    moves: ['cleanups call fail', 'main: write'],
    facts: ['main cleanup called fail', 'main rolled back'],
  },
  'a timeout that answers 408 commits no half': {
    needs: 'middleware',
    moves: ['main: write', 'a timeout answers 408', 'main: write'],
    facts: ['main timed out', 'main wrote', 'main rolled back'],
  },
  'nor one that answers for a handler without injected parameters': {
    needs: 'middleware',
    plain: true,
    moves: ['main: write', 'a timeout answers 408'],
    facts: ['main timed out', 'main rolled back'],
  },
  'a timeout cannot answer 200 for what it rolls back': {
    needs: 'middleware',
    moves: ['main: write', 'a timeout answers 200'],
    facts: ['main timed out', 'main told otherwise'],
  },
  'the commit waits for a listener': {
    moves: ['listener: write', 'main: return', 'pause', 'listener: write'],
    facts: ['main wrote', 'main wrote', 'main committed', 'main told success'],
  },
  'and for an injected function that nobody awaits': {
    moves: ['call: write', 'main: return', 'pause', 'call: write'],
    facts: ['main wrote', 'main wrote', 'main committed', 'main told success'],
  },
  'a listener that throws after the answer takes the success back': {
    moves: ['listener: write', 'main: return', 'pause', 'listener: throw'],
    facts: ['main threw', 'main rolled back'],
  },
  'the commit waits for waitUntil work': {
    needs: 'no request',
    moves: ['work: write', 'main: return', 'pause', 'work: write'],
    facts: ['main wrote', 'main wrote', 'main committed', 'main told success'],
  },
  'a lazy query runs in the unit that returned it': {
    lazy: true,
    moves: ['main: write', 'unit: write', 'unit: throw'],
    facts: ['unit wrote', 'unit rolled back', 'main committed'],
  },
  'units share no tenant, transient or current scope': {
    moves: [
      'unit: write through a shared service',
      'pause',
      'sibling: write through a shared service',
      'pause',
      'unit: throw',
      'pause',
    ],
    facts: ['unit wrote', 'sibling wrote', 'unit rolled back', 'sibling committed', 'sibling told success'],
  },
  "a unit's callback runs, though its scope goes on to fail": {
    moves: ['unit: write', 'unit: afterCommit', 'unit: return', 'pause', 'main: throw'],
    facts: ['unit committed', 'unit ran a callback', 'main threw'],
  },
  'a failure of the inner container rolls the outer one back': {
    needs: 'nesting',
    nested: true,
    moves: ['main: write in the outer container', 'main: fail'],
    facts: ['outer wrote', 'outer rolled back'],
  },
  'a failure of the outer container rolls the inner one back': {
    needs: 'nesting',
    nested: true,
    moves: ['main: write', 'main: fail the outer scope'],
    facts: ['main wrote', 'main rolled back'],
  },
}

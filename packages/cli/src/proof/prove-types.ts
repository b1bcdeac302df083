import { realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Container } from '@wireup/core'
import { describeMatches, type MatchDescription } from '@wireup/core/adapter'
import type { Finding } from '../explain.ts'
import { findTypeScript } from '../typescript.ts'
import { openProgram } from './open-program.ts'
import { Prover } from './prover.ts'
import { shortPosition } from './syntax.ts'

const SHOWN = 10

export interface Proof {
  readonly mismatches: readonly Finding[]
  /** The lines that say how much was proved. */
  readonly summary: string[]
}

/** Asks the project's TypeScript whether each provider's value is assignable to the parameter or field that it fills. */
export async function proveTypes(file: string, containers: readonly Container[]): Promise<Proof> {
  const matches = containers.flatMap(describeMatches)
  if (matches.length === 0) return { mismatches: [], summary: [] }
  const entry = realpathSync(file)
  const typescript = findTypeScript(dirname(entry))
  if (!typescript?.isSupported) {
    const cause = typescript
      ? `TypeScript ${typescript.version} can't be asked`
      : 'TypeScript is not installed'
    const fix = 'Install TypeScript 5.9 or later.'
    return {
      mismatches: [],
      summary: [`${cause}, so the types of ${countOf(matches.length)} are not proved. ${fix}`],
    }
  }

  const mismatches: Finding[] = []
  const unasked: MatchDescription[] = []
  const program = await openProgram(typescript, entry)
  try {
    const prover = new Prover(program, matches)
    for (const match of matches) {
      const answer = prover.ask(match)
      if (answer.verdict === 'no') mismatches.push(mismatch(match, answer.given, answer.wanted))
      else if (answer.verdict === 'unsure') unasked.push(match)
    }
  } finally {
    program.close()
  }
  const proved = `TypeScript ${typescript.version} proved ${matches.length - unasked.length} of ${countOf(matches.length)}.`
  return { mismatches, summary: [proved, ...listUnasked(unasked)] }
}

function mismatch(match: MatchDescription, given: string, wanted: string): Finding {
  const { asker, provider, owner, memberOf } = match
  const origin = provider?.part?.whole ?? provider
  const position = origin ? (origin.at ?? origin.call) : (owner.call ?? owner.at)
  const giver = provider?.name ?? '`args`'
  const takes = memberOf ? `a ${memberOf} of ${wanted}` : wanted
  const namesakes = given === wanted ? ', which is another type of that name' : ''
  const lines = [
    `${asker} takes ${takes}, but ${giver} gives ${given}${namesakes}.`,
    ...(position ? [`  Given at: ${shortPosition(position)}`] : []),
    `  Fix: Correct one of the two types, or give it another ${provider ? 'provider' : 'value'}.`,
  ]
  return { code: 'TYPE_MISMATCH', message: lines.join('\n'), at: positionOf(match) }
}

function listUnasked(unasked: readonly MatchDescription[]): string[] {
  if (unasked.length === 0) return []
  const lines = unasked
    .slice(0, SHOWN)
    .map((match) => `  ${match.asker}  ${positionOf(match) ?? ''}`.trimEnd())
  const rest = unasked.length > SHOWN ? [`  and ${unasked.length - SHOWN} more`] : []
  const causes = 'a type is any, unknown or generic, or its source is not in the project'
  return [`It could not be asked about ${unasked.length}, where ${causes}:`, ...lines, ...rest]
}

function positionOf({ at, owner }: MatchDescription): string | undefined {
  const position = at ?? owner.call ?? owner.at
  return position && shortPosition(position)
}

function countOf(matches: number): string {
  return `${matches} ${matches === 1 ? 'match' : 'matches'}`
}

import { inspect } from 'node:util'
import type { Problem, WireupError } from '@wireup/core'
import { count, printable } from './wording.ts'

/** A mistake in how the command was called. Its message says it all, so no stack trace is shown. */
export class UsageError extends Error {
  constructor(cause: string, fix: string) {
    super(`${cause}\n  Fix: ${fix}`)
  }
}

/** Problems that the command found itself, in a container that core has accepted. */
export class ProblemsFound extends Error {
  readonly problems: readonly Finding[]

  constructor(problems: readonly Finding[]) {
    super()
    this.problems = problems
  }
}

export interface Finding extends Omit<Problem, 'code'> {
  readonly code: string
}

/** What to print for a command that failed. */
export function explain(failure: unknown): string {
  // Apps that are mounted in one another each report the problems of the routes that they share.
  const errors = failure instanceof AggregateError && !failure.message ? failure.errors : [failure]
  const problems = new Set(errors.flatMap(problemsIn).map(explainProblem))
  const others = errors
    .filter((error) => problemsIn(error).length === 0)
    .map((error) => (error instanceof UsageError ? error.message : inspect(error)))
  const total = problems.size > 0 ? [`Found ${count(problems.size, 'problem')}.`] : []
  return `${[...others, ...problems, ...total].join('\n\n')}\n`
}

function problemsIn(error: unknown): readonly Finding[] {
  if (error instanceof ProblemsFound) return error.problems
  // By name, as the error may come from another copy of core, or from the loader's thread.
  if (!(error instanceof Error) || error.name !== 'WireupError') return []
  const { code, message, problems } = error as WireupError
  return problems?.length ? problems : [{ code, message }]
}

function explainProblem({ code, message, at }: Finding): string {
  return `${at ? `${at}: ` : ''}${code}: ${message}`.split(/\r?\n/).map(printable).join('\n')
}

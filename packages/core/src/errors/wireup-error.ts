import { TRANSFORM_FIX } from './transform-missing.ts'
import type { WiringWarningCode } from './warning-codes.ts'

/** The stable name of each thing that can go wrong. docs/errors.md explains them all. */
export type ErrorCode =
  | 'ADAPTER_MISSING'
  | 'AMBIGUOUS_DEPENDENCY'
  | 'ASYNC_DEPENDENCY'
  | 'CLOSE_FROM_INSIDE'
  | 'CLOSE_TIMEOUT'
  | 'COMMIT_FAILED'
  | 'COMMIT_UNKNOWN'
  | 'CONTAINER_CLOSED'
  | 'CYCLE'
  | 'DUPLICATE_PROVIDER'
  | 'GRACE_PERIOD_EXPIRED'
  | 'INCOMPATIBLE_COPY'
  | 'INVALID_ARGUMENT'
  | 'INVALID_CONFIG'
  | 'INVALID_GENERATOR'
  | 'INVALID_GRAPH'
  | 'INVALID_PROVIDER'
  | 'LIFETIME_MISMATCH'
  | 'MISSING_CONFIG'
  | 'MISSING_DEPENDENCY'
  | 'NO_CONTAINER'
  | 'NOT_SUPPLIED'
  | 'REQUEST_ABORTED'
  | 'REQUEST_FAILED'
  | 'ROLLBACK_CONFLICT'
  | 'SCOPE_CLOSED'
  | 'SCOPE_REQUIRED'
  | 'TOO_DEEP'
  | 'TRANSACTION_ENDED'
  | 'TRANSACTION_ROLLED_BACK'
  | 'TRANSFORM_MISSING'
  | 'UNDEFINED_KEY'
  | WiringWarningCode

/** One thing that validation found. */
export interface Problem {
  readonly code: ErrorCode
  readonly message: string
  /** The source position, as `path:line:column`, where the transform recorded one. */
  readonly at?: string | undefined
}

/** Every error that Wireup itself raises. What your own factories throw reaches you unchanged. */
export class WireupError extends Error {
  override readonly name: string = 'WireupError'
  readonly code: ErrorCode
  /** Everything that validation found; empty for an error that arose later. */
  readonly problems: readonly Problem[]

  constructor(code: ErrorCode, message: string, options?: ErrorOptions & { problems?: readonly Problem[] }) {
    super(message, options)
    this.code = code
    this.problems = options?.problems ?? []
    // Loggers print own enumerable fields, and the message already holds these.
    Object.defineProperty(this, 'problems', { enumerable: false })
  }
}

/** Throws one error for all the problems, if there are any. It has their code if they share one. */
export function refuse(problems: readonly Problem[]): void {
  const [first] = problems
  if (!first) return
  // The ways to turn the transform on take five lines, so they are given once.
  const explainsTransform = problems.find(({ message }) => message.includes(TRANSFORM_FIX))
  const texts = problems.map((problem) => {
    const { message, at } = problem
    const text = problem === explainsTransform ? message : message.replace(`:${TRANSFORM_FIX}`, ', as above.')
    return at ? `${text}\n  Source: ${at}` : text
  })
  const list = texts.map((text, index) => `\n\n${index + 1}. ${text}`).join('')
  throw new WireupError(
    problems.every(({ code }) => code === first.code) ? first.code : 'INVALID_GRAPH',
    texts.length > 1 ? `Found ${texts.length} problems in the wiring.${list}` : texts.join(),
    { problems },
  )
}

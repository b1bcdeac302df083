import { type ErrorCode, WireupError } from '@wireup/core'

/** What a Nest app can do about a problem, beyond the fix that core knows of. */
const HINTS: Partial<Record<ErrorCode, string>> = {
  TRANSFORM_MISSING:
    'In a class that is built without the transform, mark each injected parameter @Wired(Key).',
  MISSING_DEPENDENCY:
    "For a provider of Nest's, list fromNest(Key): to list its class would make a second instance. In place of @Inject(REQUEST), take HttpRequest or NestRequest<…>.",
}

export function rethrowWithHint(error: unknown): never {
  if (!(error instanceof WireupError)) throw error
  const { code, message, problems } = error
  const hints = new Set(problems.flatMap((problem) => HINTS[problem.code] ?? []))
  if (hints.size === 0) throw error
  throw new WireupError(code, [message, ...hints].join('\n\n'), { problems })
}

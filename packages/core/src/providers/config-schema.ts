import type { Problem } from '../errors/wireup-error.ts'
import { describeIssue, type Issue } from './config-issues.ts'

interface Verdict {
  readonly value?: unknown
  readonly issues?: readonly Issue[] | undefined
}

/** The part of Standard Schema that Wireup uses. Zod, Valibot and ArkType schemas all fit. */
export interface ConfigSchema {
  readonly '~standard': { readonly validate: (value: unknown) => Verdict | Promise<Verdict> }
}

/** Returns the schema's output, which has its defaults and coercions, or the input if that is invalid. */
export function applySchema(config: unknown, schema: ConfigSchema | undefined, problems: Problem[]): unknown {
  if (!schema) return config
  const verdict = validate(schema, config)
  if (typeof verdict === 'string') problems.push({ code: 'INVALID_CONFIG', message: verdict })
  else if (!verdict.issues) return verdict.value
  else {
    for (const issue of verdict.issues)
      problems.push({ code: 'INVALID_CONFIG', message: describeIssue(issue, config) })
  }
  return config
}

/** Gives the schema's verdict, or a message that says why there is none. */
function validate(schema: ConfigSchema, config: unknown): Verdict | string {
  let verdict: Verdict | Promise<Verdict> | undefined
  try {
    verdict = schema['~standard']?.validate(config)
  } catch (error) {
    const thrown = error instanceof Error ? `a ${error.name}` : 'something'
    return `configSchema threw ${thrown}, which is not shown because it may hold a secret.\n  Fix: Have its transforms and checks report an issue instead.`
  }
  if (verdict && !(verdict instanceof Promise)) return verdict
  verdict?.catch(() => {})
  return 'configSchema must be a Standard Schema with no async checks. Run those before createContainer.'
}

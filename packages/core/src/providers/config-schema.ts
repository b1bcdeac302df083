import type { Problem } from '../errors/wireup-error.ts'
import { describeIssue, type Issue } from './config-issues.ts'

interface SchemaResult {
  readonly value?: unknown
  readonly issues?: readonly Issue[] | undefined
}

/** The part of Standard Schema that Wireup uses. Zod, Valibot and ArkType schemas all fit. */
export interface ConfigSchema {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult> }
}

/** Returns the schema's output, which has its defaults and coercions, or the input if that is invalid. */
export function applySchema(config: unknown, schema: ConfigSchema | undefined, problems: Problem[]): unknown {
  if (!schema) return config
  const result = validate(schema, config)
  if (typeof result === 'string') problems.push({ code: 'INVALID_CONFIG', message: result })
  else if (!result.issues) return result.value
  else {
    for (const issue of result.issues)
      problems.push({ code: 'INVALID_CONFIG', message: describeIssue(issue, config) })
  }
  return config
}

/** Gives the schema's result, or a message that says why there is none. */
function validate(schema: ConfigSchema, config: unknown): SchemaResult | string {
  let result: SchemaResult | Promise<SchemaResult> | undefined
  try {
    result = schema['~standard']?.validate(config)
  } catch (error) {
    const thrown = error instanceof Error ? `a ${error.name}` : 'something'
    return `configSchema threw ${thrown}, which is not shown because it may hold a secret.\n  Fix: Have its transforms and checks report an issue instead.`
  }
  if (result && !(result instanceof Promise)) return result
  result?.catch(() => {})
  return 'configSchema must be a Standard Schema with no async checks. Run those before createContainer.'
}

import type { Problem } from '../errors/wireup-error.ts'
import { find } from './config.ts'
import { readableSettings } from './config-sections.ts'

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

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
  const verdict = schema['~standard']?.validate(config)
  if (!verdict || verdict instanceof Promise) {
    verdict?.catch(() => {})
    const message =
      'configSchema must be a Standard Schema with no async checks. Run those before createContainer.'
    problems.push({ code: 'INVALID_CONFIG', message })
    return config
  }
  for (const issue of verdict.issues ?? []) {
    const path = (issue.path ?? [])
      .map((step) => String(typeof step === 'object' ? step.key : step))
      .join('.')
    const reason = redact(issue.message, path ? find(config, path)?.value : config)
    problems.push({ code: 'INVALID_CONFIG', message: `The config is invalid at '${path}': ${reason}` })
  }
  return verdict.issues ? config : verdict.value
}

// Some libraries quote the value that they were given, and it may be a secret.
function redact(message: string, value: unknown, depth = 4): string {
  if (typeof value === 'object' && value !== null) {
    const fields: unknown[] = depth > 0 ? readableSettings(value).map(([, field]) => field) : []
    return fields.reduce<string>((text, field) => redact(text, field, depth - 1), message)
  }
  if (value === '' || (typeof value !== 'string' && typeof value !== 'number')) return message
  const literal = String(value).replace(/[^\w\s]/g, '\\$&')
  return message
    .replaceAll(JSON.stringify(String(value)), '(hidden)')
    .replace(new RegExp(`(?<!\\w)${literal}(?!\\w)`, 'g'), '(hidden)')
}

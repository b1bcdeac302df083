import type { Problem } from '../errors/wireup-error.ts'
import { find } from './config.ts'
import { isSection, readableSettings } from './config-sections.ts'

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
  const verdict = validate(schema, config)
  if (typeof verdict === 'string') problems.push({ code: 'INVALID_CONFIG', message: verdict })
  else if (!verdict.issues) return verdict.value
  else {
    const harmless = harmlessIssues(schema, config)
    for (const issue of verdict.issues) {
      const path = pathOf(issue)
      const reason =
        harmless.find((each) => pathOf(each) === path && saysTheSame(each.message, issue.message))?.message ??
        (find(config, path) ? NOT_SHOWN : 'it is not set.')
      problems.push({ code: 'INVALID_CONFIG', message: `The config is invalid at '${path}': ${reason}` })
    }
  }
  return config
}

const NOT_SHOWN = 'the schema refuses it, in words that are not shown because they may hold a secret.'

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

function pathOf({ path = [] }: Issue): string {
  return path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.')
}

// A schema may quote a value after it has trimmed, cut or decoded it, so no search would find the value in its
// message. Instead the schema is run again on made-up values, and only what it says about those is ever printed.

const HIDDEN = '(hidden)'
/** Text that is malformed, empty, or a number; and numbers that are too large or too small. */
const MADE_UP = [
  { text: 'madeupvalue', number: 987654321 },
  { text: '', number: -987654321.5 },
  { text: '987654321', number: 987654321.5 },
]
const MADE_UP_PATTERN = /(["']?)(?:madeupvalue|-?987654321(?:\.5)?)\1/gi

function harmlessIssues(schema: ConfigSchema, config: unknown): Issue[] {
  return MADE_UP.flatMap((values) => {
    const verdict = validate(schema, withValues(config, values))
    const issues = typeof verdict === 'string' ? [] : (verdict.issues ?? [])
    return issues.map(({ path, message }) => ({ path, message: message.replace(MADE_UP_PATTERN, HIDDEN) }))
  })
}

/** A config of the same shape, which has none of its values. */
function withValues(tree: unknown, values: (typeof MADE_UP)[number], depth = 6): unknown {
  if (tree === undefined || tree === null) return tree
  if (typeof tree === 'boolean') return !tree
  if (typeof tree === 'number') return values.number
  if (depth > 0 && Array.isArray(tree)) return tree.map((item) => withValues(item, values, depth - 1))
  if (depth === 0 || !isSection(tree)) return values.text
  return Object.fromEntries(
    readableSettings(tree).map(([name, value]) => [name, withValues(value, values, depth - 1)]),
  )
}

/** Whether the real message is the harmless one, with anything at all in its hidden places. */
function saysTheSame(harmless: string, real: string): boolean {
  const parts = harmless.split(HIDDEN).map((part) => part.replace(/[^\w\s]/g, '\\$&'))
  return new RegExp(`^${parts.join('.*')}$`, 's').test(real)
}

// A schema may quote a value after it has trimmed, cut or decoded it, so no search would find the value in its
// message. So the message is never printed. An issue is put into words from the fields that describe the check.
import { find } from './config.ts'

/** An issue of a Standard Schema. */
export interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

/** What Zod, Valibot and ArkType add to an issue about the check that failed. */
type Check = Partial<Record<'format' | 'code' | 'type' | 'expected' | 'values', unknown>> &
  Partial<Record<'minimum' | 'maximum' | 'requirement' | 'rule', unknown>>

const TYPE_NAME = /^(?:an? )?(string|number|int|bigint|boolean|date|array|object)$/i

/** Says where the config is invalid and why, with no part of any value. */
export function describeIssue(issue: Issue, config: unknown): string {
  const steps = Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step))
  const at = (count: number): string => `The config is invalid at '${steps.slice(0, count).join('.')}'`
  const valueAt = (count: number): unknown => find(config, steps.slice(0, count).join('.'))?.value
  // The rest of a path that leads into a text was parsed out of that text.
  const text = steps.findIndex((_, count) => typeof valueAt(count) === 'string')
  if (text >= 0) return `${at(text)}: something in it ${faultOf(issue as Check)}`
  const isSet = valueAt(steps.length) !== undefined
  return `${at(steps.length)}: it ${isSet ? faultOf(issue as Check) : 'is not set.'}`
}

function faultOf(check: Check): string {
  const { expected, values } = check
  const type = typeof expected === 'string' && TYPE_NAME.exec(expected)?.[1]
  if (type) return `must be of type ${type}.`
  // A single value may be a secret that another setting has to equal.
  if (Array.isArray(values) && values.length > 1) return `must be one of: ${values.map(String).join(', ')}.`
  const name = check.format ?? check.code ?? check.type
  if (typeof name !== 'string' || name === 'custom')
    return "fails a check. The schema's message is not shown, as it may quote a secret."
  const limit =
    check.minimum ?? check.maximum ?? (/^(min|max)/.test(name) && (check.requirement ?? check.rule))
  return `fails the check ${name}${typeof limit === 'number' ? `, whose limit is ${limit}` : ''}.`
}

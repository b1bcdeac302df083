import { z } from 'zod'
import { Refusal } from './refusal.ts'

const MAX_ID = 2 ** 31 - 1
const MAX_AMOUNT = 1_000_000_000

function wholeNumber(max: number, what: string): z.ZodInt {
  const error = `must be ${what} from 1 to ${max}`
  return z.int({ error, abort: true }).min(1, error).max(max, error)
}

// Postgres can store neither a NUL nor half of a surrogate pair.
const text = z
  .string('must be text')
  .max(200, 'must be at most 200 characters')
  .refine((value) => !/[\p{Cc}\p{Cs}]/u.test(value), 'must hold only printable characters')

const id = wholeNumber(MAX_ID, 'a whole number')

/** An id in a URL. */
const idText = z.preprocess(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  id,
)

export const userName = text
export const accountPath = z.object({ id: idText })
export const usersQuery = z.object({ after: idText.optional() })

export const transferOrder = z
  .strictObject({
    from: id,
    to: id,
    amount: wholeNumber(MAX_AMOUNT, 'a whole number of cents'),
    memo: text.default(''),
    /** An order that is sent again with the same key moves the money only once. */
    key: text.min(1, 'must not be empty').optional(),
  })
  .refine(({ from, to }) => from !== to, {
    path: ['to'],
    error: 'must be another account than from',
    when: ({ issues }) => issues.length === 0,
  })

export type TransferOrder = z.output<typeof transferOrder>

/** Gives what the schema makes of the input, or refuses it, naming every field that is wrong. */
export function parse<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const problems = result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}.`.trim())
  throw new Refusal('invalid-input', problems.join(' '))
}

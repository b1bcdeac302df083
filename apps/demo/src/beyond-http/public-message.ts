import { Refusal } from '../ledger/refusal.ts'

/** What a remote caller may be told of an error. Anything but a refusal goes to the log instead. */
export function publicMessage(error: unknown): string {
  if (error instanceof Refusal) return error.message
  console.error(error)
  return 'Something went wrong on our side.'
}

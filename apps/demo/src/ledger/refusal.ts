export type Reason =
  | 'invalid-input'
  | 'unknown-user'
  | 'not-your-account'
  | 'unknown-account'
  | 'insufficient-funds'
  | 'key-reused'

/** The ledger won't do what was asked. The message is for the caller, whereas any other error is private. */
export class Refusal extends Error {
  override readonly name = 'Refusal'

  constructor(
    readonly reason: Reason,
    message: string,
  ) {
    super(message)
  }
}

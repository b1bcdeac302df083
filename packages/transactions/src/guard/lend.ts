import { fromCallback } from '@wireup/core'

/** By this mark, core can warn of a transaction that is listed as a singleton. */
const TRANSACTION = Symbol.for('wireup.transaction')

/** `fromCallback`, for a callback that is lent a transaction. */
export const lendTransaction: typeof fromCallback = (lend) =>
  Object.assign(fromCallback(lend), { [TRANSACTION]: true })

// The resources of a request as generators, which Wireup and the scope written by hand both run.
import { type C, type D, type E, type F, H, I, Transaction } from './services.ts'

export function* openH(c: C, d: D): Generator<H> {
  const h = new H(c, d)
  try {
    yield h
  } finally {
    h.close()
  }
}

export async function* openI(e: E, f: F): AsyncGenerator<I> {
  const i = await I.open(e, f)
  try {
    yield i
  } finally {
    await i.close()
  }
}

export async function* begin(): AsyncGenerator<Transaction> {
  const transaction = new Transaction()
  yield transaction
  await transaction.commit()
}

import { A, B, type Body, C, D, E, F, G, H, I, Transaction, useScoped, useTransaction } from './services.ts'

export const a = new A()
export const b = new B(a)

/** The least that the work can cost: no scope, no generator, and no waiting for the response to end. */
export async function request(): Promise<Body> {
  const c = new C()
  const d = new D(c)
  const e = new E(c, d)
  const f = new F(c, d, e)
  const g = new G(c, d, e, f)
  const h = new H(c, d)
  try {
    const i = await I.open(e, f)
    try {
      return useScoped(c, d, e, f, g, h, i)
    } finally {
      await i.close()
    }
  } finally {
    h.close()
  }
}

export async function transaction(): Promise<Body> {
  const begun = new Transaction()
  const body = useTransaction(begun)
  await begun.commit()
  return body
}

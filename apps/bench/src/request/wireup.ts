import { createContainer, factory, type Scope } from '@wireup/core'
import { A, B, C, D, E, F, G, H, I, useScoped } from './services.ts'

function* openH(c: C, d: D): Generator<H> {
  const h = new H(c, d)
  try {
    yield h
  } finally {
    h.close()
  }
}

async function* openI(e: E, f: F): AsyncGenerator<I> {
  const i = await I.open(e, f)
  try {
    yield i
  } finally {
    await i.close()
  }
}

const lifetime = 'scoped'

export const container = createContainer({
  injectables: [
    factory(A, { deps: [] }),
    factory(B, { deps: [A] }),
    factory(C, { lifetime, deps: [] }),
    factory(D, { lifetime, deps: [C] }),
    factory(E, { lifetime, deps: [C, D] }),
    factory(F, { lifetime, deps: [C, D, E] }),
    factory(G, { lifetime, deps: [C, D, E, F] }),
    factory(openH, { lifetime, as: H, deps: [C, D] }),
    factory(openI, { lifetime, as: I, deps: [E, F] }),
  ],
})

export const open = (): Scope => container.openScope()

export async function request(): Promise<void> {
  const scope = open()
  try {
    const [c, d, e, f] = [scope.get(C), scope.get(D), scope.get(E), scope.get(F)]
    useScoped(c, d, e, f, scope.get(G), scope.get(H), await scope.getAsync(I))
  } finally {
    await scope.close()
  }
}

import { createContainer, factory, type Scope } from '@wireup/core'
import { begin, openH, openI } from './generators.ts'
import { A, B, C, D, E, F, G, H, I, Transaction, useScoped } from './services.ts'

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
    factory(begin, { lifetime, as: Transaction, deps: [], close: 'before-response' }),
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

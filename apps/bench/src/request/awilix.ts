import { type AwilixContainer, asClass, asFunction, createContainer } from 'awilix'
import { A, B, type Body, C, D, E, F, G, H, I, useScoped } from './services.ts'

export const container: AwilixContainer = createContainer({ injectionMode: 'CLASSIC' }).register({
  a: asClass(A).singleton(),
  b: asClass(B).singleton(),
  c: asClass(C).scoped(),
  d: asClass(D).scoped(),
  e: asClass(E).scoped(),
  f: asClass(F).scoped(),
  g: asClass(G).scoped(),
  h: asClass(H)
    .scoped()
    .disposer((h) => h.close()),
  i: asFunction((e: E, f: F) => I.open(e, f))
    .scoped()
    .disposer(async (i) => (await i).close()),
})

export const open = (): AwilixContainer => container.createScope()

export async function use(scope: AwilixContainer): Promise<Body> {
  const [c, d, e, f] = [
    scope.resolve<C>('c'),
    scope.resolve<D>('d'),
    scope.resolve<E>('e'),
    scope.resolve<F>('f'),
  ]
  return useScoped(c, d, e, f, scope.resolve('g'), scope.resolve('h'), await scope.resolve('i'))
}

export async function request(): Promise<void> {
  const scope = open()
  try {
    await use(scope)
  } finally {
    await scope.dispose()
  }
}

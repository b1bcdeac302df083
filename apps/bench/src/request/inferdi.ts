import { Container } from '@inferdi/inferdi'
import { A, B, type Body, C, D, E, F, G, H, I, useScoped } from './services.ts'

// It closes whatever has a `dispose` method. The other contenders' processes never load this module.
Object.assign(H.prototype, { dispose: H.prototype.close })
Object.assign(I.prototype, { dispose: I.prototype.close })

const container = new Container({ strict: false })
  .registerClass('a', A, [])
  .registerClass('b', B, ['a'])
  .registerFactory('c', () => new C(), 'scoped')
  .registerFactory('d', (from) => new D(from.get('c')), 'scoped')
  .registerFactory('e', (from) => new E(from.get('c'), from.get('d')), 'scoped')
  .registerFactory('f', (from) => new F(from.get('c'), from.get('d'), from.get('e')), 'scoped')
  .registerFactory('g', (from) => new G(from.get('c'), from.get('d'), from.get('e'), from.get('f')), 'scoped')
  .registerFactory('h', (from) => new H(from.get('c'), from.get('d')), 'scoped')
  .registerFactory('i', (from) => I.open(from.get('e'), from.get('f')), 'scoped')

export const open = (): typeof container => container.createScope()

export async function request(): Promise<Body> {
  const scope = open()
  try {
    const [c, d, e, f] = [scope.get('c'), scope.get('d'), scope.get('e'), scope.get('f')]
    return useScoped(c, d, e, f, scope.get('g'), scope.get('h'), await scope.get('i'))
  } finally {
    await scope.dispose()
  }
}

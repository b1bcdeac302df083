import { handlers, injectable } from '@wireup/core'
import { type Injected, wireupFastify } from '@wireup/fastify'
import Fastify from 'fastify'
import {
  type A,
  type B,
  type C,
  type D,
  type E,
  type F,
  type G,
  type H,
  type I,
  useScoped,
  useSingletons,
} from '../../request/services.ts'
import { container } from '../../request/wireup.ts'

@injectable
class Handler {
  readonly a: A
  readonly b: B

  constructor(a: A, b: B) {
    this.a = a
    this.b = b
  }

  get() {
    return useSingletons(this.a, this.b)
  }
}

const app = Fastify()
app.register(wireupFastify(container))
app.get(
  '/scoped',
  (
    _request,
    _reply,
    c: Injected<C>,
    d: Injected<D>,
    e: Injected<E>,
    f: Injected<F>,
    g: Injected<G>,
    h: Injected<H>,
    i: Injected<I>,
  ) => useScoped(c, d, e, f, g, h, i),
)
app.get('/singletons', (_request, _reply, a: Injected<A>, b: Injected<B>) => useSingletons(a, b))
app.get('/class', handlers(Handler).get)

await app.ready()
export default app.server

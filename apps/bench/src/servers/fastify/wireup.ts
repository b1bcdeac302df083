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
  type Transaction,
  useScoped,
  useSingletons,
  useTransaction,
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

  async get() {
    return useSingletons(this.a, this.b)
  }
}

const app = Fastify()
app.register(wireupFastify(container))
if (process.argv.includes('class-handler')) app.get('/singletons', handlers(Handler).get)
else app.get('/singletons', async (_request, _reply, a: Injected<A>, b: Injected<B>) => useSingletons(a, b))
app.get(
  '/scoped',
  async (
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
app.get('/transaction', async (_request, _reply, transaction: Injected<Transaction>) =>
  useTransaction(transaction),
)

await app.ready()
export default app.server

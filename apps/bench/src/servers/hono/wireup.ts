import { createAdaptorServer } from '@hono/node-server'
import { handlers, injectable } from '@wireup/core'
import { type Injected, ready, wireupHono } from '@wireup/hono'
import { type Context, Hono } from 'hono'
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

  async get(context: Context) {
    return context.json(useSingletons(this.a, this.b))
  }
}

const app = new Hono()
app.use(wireupHono(container))
if (process.argv.includes('class-handler')) app.get('/singletons', handlers(Handler).get)
else
  app.get('/singletons', async (context, a: Injected<A>, b: Injected<B>) => context.json(useSingletons(a, b)))
app.get(
  '/scoped',
  async (
    context,
    c: Injected<C>,
    d: Injected<D>,
    e: Injected<E>,
    f: Injected<F>,
    g: Injected<G>,
    h: Injected<H>,
    i: Injected<I>,
  ) => context.json(useScoped(c, d, e, f, g, h, i)),
)
app.get('/transaction', async (context, transaction: Injected<Transaction>) =>
  context.json(useTransaction(transaction)),
)

await ready(app)
export default createAdaptorServer(app)

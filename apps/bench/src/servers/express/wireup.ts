import { createServer } from 'node:http'
import { handlers, injectable } from '@wireup/core'
import { type Injected, ready, wireupExpress } from '@wireup/express'
import express, { type Request, type Response } from 'express'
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

  async get(_request: Request, response: Response) {
    response.json(useSingletons(this.a, this.b))
  }
}

const app = express()
app.use(wireupExpress(container))
if (process.argv.includes('class-handler')) app.get('/singletons', handlers(Handler).get)
else
  app.get(
    '/singletons',
    async (_request, response, a: Injected<A>, b: Injected<B>) => void response.json(useSingletons(a, b)),
  )
app.get(
  '/scoped',
  async (
    _request,
    response,
    c: Injected<C>,
    d: Injected<D>,
    e: Injected<E>,
    f: Injected<F>,
    g: Injected<G>,
    h: Injected<H>,
    i: Injected<I>,
  ) => void response.json(useScoped(c, d, e, f, g, h, i)),
)
app.get(
  '/transaction',
  async (_request, response, transaction: Injected<Transaction>) =>
    void response.json(useTransaction(transaction)),
)

await ready(app)
export default createServer(app)

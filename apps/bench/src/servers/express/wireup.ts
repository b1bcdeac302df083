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

  get(_request: Request, response: Response) {
    response.json(useSingletons(this.a, this.b))
  }
}

const app = express()
app.use(wireupExpress(container))
app.get(
  '/scoped',
  (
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
// Express tries its routes in order, so both of these have to be the second.
if (process.argv.includes('/class')) app.get('/class', handlers(Handler).get)
app.get(
  '/singletons',
  (_request, response, a: Injected<A>, b: Injected<B>) => void response.json(useSingletons(a, b)),
)

await ready(app)
export default createServer(app)

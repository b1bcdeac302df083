import { parse as parseQuery } from 'node:querystring'
import { Readable } from 'node:stream'
import type { Container, Injected } from '@wireup/core'
import { ready, wireupHono } from '@wireup/hono'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { getPathNoStrict } from 'hono/utils/url'
import type { AccountService } from '../ledger/accounts.ts'
import { accountPath, parse, transferOrder, usersQuery } from '../ledger/input.ts'
import type { TransferService } from '../ledger/transfers.ts'
import type { UserService } from '../ledger/users.ts'
import { type Failure, failureFor, notFound, tooLarge } from './failure.ts'
import { BODY_LIMIT, decompress, JSON_LINES, jsonLines, parseJsonBody } from './json.ts'

export async function createApp(container: Container): Promise<Hono> {
  // As Express routes: in any case, and with or without a trailing slash.
  const app = new Hono({ getPath: (request) => getPathNoStrict(request).toLowerCase() })
  app.use(wireupHono(container))
  app.use(bodyLimit({ maxSize: BODY_LIMIT, onError: () => respond(tooLarge) }))

  app.get('/users', async (c, users: Injected<UserService>) => {
    // `c.req.query()` would drop the repeats of a parameter, which the other frameworks keep.
    const query = parseQuery(new URL(c.req.url).search.slice(1))
    return c.json(await users.list(parse(usersQuery, query).after))
  })

  app.get('/accounts', async (c, accounts: Injected<AccountService>) => c.json(await accounts.list()))

  app.get('/accounts/:id', async (c, accounts: Injected<AccountService>) =>
    c.json(await accounts.get(parse(accountPath, c.req.param()).id)),
  )

  app.get('/accounts/:id/statement', async (c, accounts: Injected<AccountService>) => {
    const entries = await accounts.statement(parse(accountPath, c.req.param()).id)
    const body = Readable.toWeb(Readable.from(jsonLines(entries), { objectMode: false })) as ReadableStream
    return c.body(body, 200, { 'content-type': JSON_LINES })
  })

  app.post('/transfers', async (c, transfers: Injected<TransferService>) => {
    const body = decompress(c.req.header('content-encoding'), new Uint8Array(await c.req.arrayBuffer()))
    const order = parse(transferOrder, parseJsonBody(c.req.header('content-type'), body))
    return c.json(await transfers.send(order), 201)
  })

  app.notFound(() => respond(notFound))
  app.onError((error) => respond(failureFor(error)))
  await ready(app)
  return app
}

function respond({ status, body }: Failure): Response {
  return Response.json(body, { status })
}

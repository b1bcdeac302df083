import { Readable } from 'node:stream'
import type { Container, Injected } from '@wireup/core'
import { ready, wireupHono } from '@wireup/hono'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import type { AccountService } from '../ledger/accounts.ts'
import { accountPath, parse, transferOrder, usersQuery } from '../ledger/input.ts'
import type { TransferService } from '../ledger/transfers.ts'
import type { UserService } from '../ledger/users.ts'
import { type Failure, failureFor, notFound, tooLarge } from './failure.ts'
import { BODY_LIMIT, JSON_LINES, jsonLines, parseJson } from './json.ts'

export async function createApp(container: Container): Promise<Hono> {
  const app = new Hono()
  app.use(wireupHono(container))
  app.use(bodyLimit({ maxSize: BODY_LIMIT, onError: () => respond(tooLarge) }))

  app.get('/users', async (c, users: Injected<UserService>) =>
    c.json(await users.list(parse(usersQuery, c.req.query()).after)),
  )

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
    const order = parse(transferOrder, parseJson(c.req.header('content-type'), await c.req.text()))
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

import type { Container, Injected } from '@wireup/core'
import { ready, wireupExpress } from '@wireup/express'
import express, { type Express, type NextFunction, type Request, type Response } from 'express'
import type { AccountService } from '../ledger/accounts.ts'
import { accountPath, parse, transferOrder, usersQuery } from '../ledger/input.ts'
import type { TransferService } from '../ledger/transfers.ts'
import type { UserService } from '../ledger/users.ts'
import { readBody, sendFailure, sendLines } from './express-io.ts'
import { failureFor, notFound } from './failure.ts'
import { parseJsonBody } from './json.ts'

export async function createApp(container: Container): Promise<Express> {
  const app = express()
  app.use(wireupExpress(container))
  app.use(readBody)

  app.get('/users', async (req, res, users: Injected<UserService>) => {
    res.json(await users.list(parse(usersQuery, req.query).after))
  })

  app.get('/accounts', async (_req, res, accounts: Injected<AccountService>) => {
    res.json(await accounts.list())
  })

  app.get('/accounts/:id', async (req, res, accounts: Injected<AccountService>) => {
    res.json(await accounts.get(parse(accountPath, req.params).id))
  })

  app.get('/accounts/:id/statement', async (req, res, accounts: Injected<AccountService>) => {
    await sendLines(res, await accounts.statement(parse(accountPath, req.params).id))
  })

  app.post('/transfers', async (req, res, transfers: Injected<TransferService>) => {
    const order = parse(transferOrder, parseJsonBody(req.get('content-type'), req.body))
    res.status(201).json(await transfers.send(order))
  })

  app.use((_req, res) => sendFailure(res, notFound))
  app.use((error: unknown, _req: Request, res: Response, _next: NextFunction) =>
    sendFailure(res, failureFor(error)),
  )
  await ready(app)
  return app
}

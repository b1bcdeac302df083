import { Readable } from 'node:stream'
import { type Container, handlers, type Injected, injectable } from '@wireup/core'
import { wireupFastify } from '@wireup/fastify'
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify'
import type { AccountService } from '../ledger/accounts.ts'
import { accountPath, parse, transferOrder, usersQuery } from '../ledger/input.ts'
import type { TransferService } from '../ledger/transfers.ts'
import type { User, UserService } from '../ledger/users.ts'
import { type Failure, failureFor, notFound } from './failure.ts'
import { BODY_LIMIT, decompress, JSON_LINES, jsonLines, parseJsonBody } from './json.ts'

/** A class handler is built once, at start-up. */
@injectable
class UserHandler {
  constructor(private users: UserService) {}

  list(request: FastifyRequest): Promise<User[]> {
    return this.users.list(parse(usersQuery, request.query).after)
  }
}

export function createApp(container: Container): FastifyInstance {
  const app = Fastify({
    bodyLimit: BODY_LIMIT,
    // As Express routes.
    routerOptions: { caseSensitive: false, ignoreTrailingSlash: true },
    logger: { level: 'error' },
    frameworkErrors: (error, _request, reply) => send(reply, failureFor(error)),
  })
  app.register(wireupFastify(container))

  app.get('/users', handlers(UserHandler).list)

  app.get('/accounts', async (_request, _reply, accounts: Injected<AccountService>) => accounts.list())

  app.get('/accounts/:id', async (request, _reply, accounts: Injected<AccountService>) =>
    accounts.get(parse(accountPath, request.params).id),
  )

  app.get('/accounts/:id/statement', async (request, reply, accounts: Injected<AccountService>) => {
    const entries = await accounts.statement(parse(accountPath, request.params).id)
    reply.type(JSON_LINES)
    return Readable.from(jsonLines(entries))
  })

  app.post<{ Body?: Buffer }>('/transfers', async (request, reply, transfers: Injected<TransferService>) => {
    const body = decompress(request.headers['content-encoding'], request.body)
    const order = parse(transferOrder, parseJsonBody(request.headers['content-type'], body))
    reply.code(201)
    return transfers.send(order)
  })

  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body))
  app.setNotFoundHandler((_request, reply) => send(reply, notFound))
  app.setErrorHandler((error, _request, reply) => send(reply, failureFor(error)))
  return app
}

function send(reply: FastifyReply, { status, body }: Failure): void {
  reply.code(status).type('application/json').send(body)
}

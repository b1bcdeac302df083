import { on } from 'node:events'
import websocket from '@fastify/websocket'
import type { Container, Injected, Scope } from '@wireup/core'
import { z } from 'zod'
import { createApp as createHttpApp } from '../http/fastify.ts'
import { BODY_LIMIT, parseJson } from '../http/json.ts'
import type { Servable } from '../http/listen.ts'
import type { AccountService } from '../ledger/accounts.ts'
import type { CurrentUser } from '../ledger/current-user.ts'
import { parse, transferOrder } from '../ledger/input.ts'
import { TransferService } from '../ledger/transfers.ts'
import { DRAIN_TIMEOUT } from '../shutdown.ts'
import { publicMessage } from './public-message.ts'

const message = z.looseObject({ type: z.enum(['accounts', 'transfer'], 'must be accounts or transfer') })

/** The Fastify app with one more route. The scope of its upgrade request lasts as long as the connection. */
export async function createApp(container: Container): Promise<Servable> {
  const app = createHttpApp(container)
  const options = { maxPayload: BODY_LIMIT, closeTimeout: DRAIN_TIMEOUT }
  await app.register(websocket, { options })

  app.register(async (members) => {
    // Asking for the user before the upgrade gets a stranger a 401, and lets the handler begin at once.
    members.addHook('onRequest', async (_request, _reply, _user: Injected<CurrentUser>) => {})

    members.get(
      '/websocket',
      { websocket: true },
      async (socket, _request, scope: Injected<Scope>, accounts: Injected<AccountService>) => {
        async function answer(text: string): Promise<object> {
          const { type, ...order } = parse(message, parseJson(text))
          if (type === 'accounts') return { accounts: await accounts.list() }
          // As a unit of work, a transfer is committed now, and not when the client leaves.
          return scope.unit(async (unit) => {
            const transfers = await unit.getAsync(TransferService)
            return { transfer: await transfers.send(parse(transferOrder, order)) }
          })
        }

        for await (const [data] of on(socket, 'message', { close: ['close'], highWaterMark: 16 })) {
          // What is still queued when the connection ends could not be answered, so it is not acted on.
          if (socket.readyState !== socket.OPEN) continue
          const reply = await answer(String(data)).catch((error) => ({ error: publicMessage(error) }))
          await new Promise((sent) => socket.send(JSON.stringify(reply), sent))
        }
      },
    )
  })

  await app.ready()
  return app
}

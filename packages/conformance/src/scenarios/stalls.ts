import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { currentScope, factory, token } from '@wireup/core'
import { expect } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { get, json, step } from '../app/steps.ts'
import { HOST, sendHttp1 } from '../client.ts'
import type { Context } from './context.ts'

/** Requests that could wait for each other, or for themselves, for ever. */
export function stalls({ itAlone }: Context): void {
  itAlone('a pipelined response gives its connection back to the request ahead of it', async (serve) => {
    const Only = token('Only')
    const taken = Promise.withResolvers<void>()
    let free = Promise.resolve()
    async function* takeTheOnlyConnection(): AsyncGenerator<object> {
      const turn = free
      const given = Promise.withResolvers<void>()
      free = given.promise
      await turn
      taken.resolve()
      try {
        yield {}
      } finally {
        given.resolve()
      }
    }
    const app = withRoutes(
      createApp({}, factory(takeTheOnlyConnection, { as: Only, deps: [], lifetime: 'scoped' })),
      get(
        '/first',
        step([], async () => json(await taken.promise.then(() => currentScope().getAsync(Only)))),
      ),
      get(
        '/second',
        step([Only], () => json('second')),
      ),
    )
    const socket = connect((await serve(app)).port, HOST)
    socket.write(
      `GET /first HTTP/1.1\r\nhost: ${HOST}\r\n\r\nGET /second HTTP/1.1\r\nhost: ${HOST}\r\nconnection: close\r\n\r\n`,
    )
    expect((await text(socket)).match(/HTTP\/1\.1 \d+/g)).toEqual(['HTTP/1.1 200', 'HTTP/1.1 200'])
  })

  itAlone('a commit that waits for the body of its own response ends in a 500', async (serve) => {
    const Cursor = token<AsyncIterable<string>>('Cursor')
    // As a database's connection does, it runs one statement at a time.
    async function* transact(): AsyncGenerator<AsyncIterable<string>> {
      const read = Promise.withResolvers<void>()
      async function* rows(): AsyncGenerator<string> {
        try {
          for (let row = 0; row < 100; row++) yield 'x'.repeat(100_000)
        } finally {
          read.resolve()
        }
      }
      try {
        yield rows()
      } finally {
        await read.promise
      }
    }
    const cursor = factory(transact, { as: Cursor, deps: [], lifetime: 'scoped', close: 'before-response' })
    const route = get(
      '/all',
      step([Cursor], (_, body) => ({ status: 200, body })),
    )
    const { port } = await serve(withRoutes(createApp({ gracePeriod: 20, closeTimeout: 20 }, cursor), route))
    const request = sendHttp1(port, '/all')
    expect((await request.reply.finally(request.leave)).status).toBe(500)
  })
}

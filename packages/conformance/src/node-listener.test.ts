import { once } from 'node:events'
import { createServer } from 'node:http'
import { createContainer, factory, inject, token } from '@wireup/core'
import { NodeResponse, wireupListener } from '@wireup/core/adapter'
import { describe, expect, onTestFinished, test } from 'vitest'
import { drivers } from './fixtures/node-listener-driver.ts'
import { conformance, wrapped } from './index.ts'

for (const driver of [...drivers, ...drivers.map(wrapped)]) conformance(driver)

describe('a listener with no error handling of its own', () => {
  const Transaction = token('Transaction')
  const error = new Error('boom')

  async function serve(listener) {
    const reported = []
    const outcome = Promise.withResolvers()
    async function* transaction() {
      try {
        yield {}
        outcome.resolve('committed')
      } catch (thrown) {
        outcome.resolve(thrown)
      }
    }
    const container = createContainer({
      injectables: [
        factory(transaction, { as: Transaction, deps: [], lifetime: 'scoped', close: 'before-response' }),
      ],
    })
    const wired = wireupListener(container, listener, { onError: (thrown) => void reported.push(thrown) })
    const server = createServer(wired).listen(0, '127.0.0.1')
    onTestFinished(() => void server.close().closeAllConnections())
    await once(server, 'listening')
    const response = await fetch(`http://127.0.0.1:${server.address().port}`)
    return { response, reported, outcome: outcome.promise }
  }

  test.each([
    ['before it responds', () => {}],
    ['right after it responds', (response) => response.end('created')],
  ])('gives a bare 500 and rolls back if it throws %s', async (_, respond) => {
    const { response, reported, outcome } = await serve(
      inject([Transaction], (_request, response, _transaction) => {
        respond(response.setHeader('set-cookie', 'session=1'))
        throw error
      }),
    )
    expect([response.status, response.headers.get('set-cookie')]).toEqual([500, null])
    expect(await outcome).toBe(error)
    expect(reported.map((each) => each.cause ?? each)).toEqual([error])
  })

  test('cuts the connection if it rejects halfway through a body', async () => {
    const begun = Promise.withResolvers()
    const { response, reported } = await serve(async (_request, response) => {
      response.write('half')
      await begun.promise
    })
    begun.reject(error)
    await expect(response.text()).rejects.toThrow()
    expect(reported).toEqual([error])
  })

  test('can inject the response', async () => {
    const { response } = await serve(
      inject([NodeResponse], (_request, own, same) => own.end(`${own === same}`)),
    )
    expect(await response.text()).toBe('true')
  })

  test('is told by ready of a service that has no provider', async () => {
    const listener = inject([Transaction], (_request, _response, _transaction) => {})
    const wired = wireupListener(createContainer({ injectables: [] }), listener)
    await expect(wired.ready()).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
  })
})

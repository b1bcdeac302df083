import { on, once } from 'node:events'
import { decorate } from '@wireup/core'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { startDemo } from '../fixtures/demo-process.ts'
import { type Ledger, openLedger } from '../fixtures/ledger.ts'
import { type Listening, listen } from '../http/listen.ts'
import { AccountService } from '../ledger/accounts.ts'
import { createApp } from './websocket.ts'

async function connect(url, user) {
  const socket = new WebSocket(`${url}/websocket`, { headers: { 'x-user': user } })
  const messages = on(socket, 'message')
  const closed = new Promise((resolve) => socket.on('close', resolve))
  const next = async () => JSON.parse((await messages.next()).value[0])
  await once(socket, 'open')
  const ask = (message) => {
    socket.send(typeof message === 'string' ? message : JSON.stringify(message))
    return next()
  }
  return { socket, closed, ask, [Symbol.dispose]: () => socket.terminate() }
}

describe('a WebSocket connection', () => {
  /** One for each AccountService that was built. */
  const lives = []
  const watch = decorate(AccountService, function* (inner) {
    const life = { open: true, ...Promise.withResolvers() }
    lives.push(life)
    try {
      yield inner
    } finally {
      life.open = false
      life.resolve()
    }
  })

  let ledger: Ledger
  let server: Listening
  beforeAll(async () => {
    ledger = await openLedger({ injectables: [watch] })
    const app = await createApp(ledger.container)
    app.log.level = 'silent'
    server = await listen(app, 0)
  })
  afterAll(() => server[Symbol.asyncDispose]())

  test.each(['close', 'terminate'])('has one scope, which ends when the client calls %s', async (end) => {
    lives.length = 0
    using bob = await connect(server.url, 'bob')
    for (const _ of [1, 2, 3])
      expect(await bob.ask({ type: 'accounts' })).toMatchObject({ accounts: [{ id: 3 }] })
    using carol = await connect(server.url, 'carol')
    expect(await carol.ask({ type: 'accounts' })).toMatchObject({ accounts: [{ id: 4 }] })
    expect(lives).toMatchObject([{ open: true }, { open: true }])

    bob.socket[end]()
    await lives[0].promise
    expect(lives).toMatchObject([{ open: false }, { open: true }])
  })

  test('commits each transfer while it stays open, and answers a burst in order', async () => {
    const accounts = await ledger.accounts()
    using alice = await connect(server.url, 'alice')
    const amounts = Array.from({ length: 40 }, (_, index) => index + 1)
    const answers = await Promise.all(
      amounts.map((amount) => alice.ask({ type: 'transfer', ...accounts, amount })),
    )
    expect(answers.map(({ transfer }) => transfer.amount)).toEqual(amounts)
    expect(await ledger.balances(accounts)).toEqual([180, 1820])
  })

  test.each([
    ['{', 'not valid JSON'],
    [{ type: 'dance' }, 'type must be accounts or transfer.'],
    [{ type: 'transfer', from: 3, to: 1, amount: 5 }, 'Account 3 does not belong to alice.'],
  ])('outlives the bad message %j', async (message, error) => {
    using alice = await connect(server.url, 'alice')
    expect(await alice.ask(message)).toEqual({ error: expect.stringContaining(error) })
    expect(await alice.ask({ type: 'accounts' })).toHaveProperty('accounts')
  })

  test('is refused to an unknown user', async () => {
    await expect(connect(server.url, 'dave')).rejects.toThrow('401')
  })

  test('is closed by a message that is too large', async () => {
    using alice = await connect(server.url, 'alice')
    alice.socket.send('x'.repeat(20_000))
    expect(await alice.closed).toBe(1009)
  })

  test('is closed when the process is stopped', async () => {
    await using demo = startDemo(['websocket'])
    using alice = await connect(await demo.prints(/ws:\S+(?=\/websocket)/), 'alice')
    await alice.ask({ type: 'accounts' })
    demo.child.kill('SIGTERM')
    // 1005 is a closing handshake with no code, whereas a dropped connection is 1006.
    expect([await alice.closed, (await demo.exited).code]).toEqual([1005, 0])
  })
})

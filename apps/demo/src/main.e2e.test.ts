import { once } from 'node:events'
import { createServer } from 'node:net'
import { describe, expect, test } from 'vitest'
import { npmStart, startDemo } from './fixtures/demo-process.ts'
import { beginTransfer } from './fixtures/slow-transfer.ts'

const ADDRESS = /http:\/\/127\.0\.0\.1:\d+/
const order = { from: 1, to: 3, amount: 250 }

describe('the real process', () => {
  test.each([
    ['fastify', 'SIGINT', []],
    ['express', 'SIGTERM', ['--framework', 'express']],
    ['hono', 'SIGINT', ['--framework=hono']],
    ['nest', 'SIGTERM', ['--framework', 'nest']],
  ])('serves on %s, and finishes a running request after %s', async (framework, signal, args) => {
    await using demo = startDemo(args)
    const url = await demo.prints(ADDRESS)
    expect(await (await fetch(`${url}/users`)).json()).toContainEqual({ id: 1, name: 'alice' })

    const client = await beginTransfer(url, order)
    demo.child.kill(signal)
    await demo.prints(/Stopping/)
    // As npm does, after the terminal.
    demo.child.kill(signal)
    client.finish()

    expect(await client.status).toBe(201)
    expect(await demo.exited).toEqual({
      code: 0,
      stdout: expect.stringContaining(`on ${framework}`),
      stderr: 'DATABASE_URL is not set, so the ledger is kept in memory.\n',
    })
  })

  test('gets the arguments and the signals of `npm start`, and stops although a client has stalled', async () => {
    await using demo = npmStart('--framework', 'express')
    const client = await beginTransfer(await demo.prints(ADDRESS), order)
    demo.child.kill('SIGTERM')
    expect(await client.status).toBe('cut off')
    expect(await demo.exited).toMatchObject({ code: 0, stdout: expect.stringContaining('is on express') })
  })

  test.each([
    [['--framework', 'koa'], {}, '--framework must be one of fastify, express, hono, nest, not "koa".'],
    [[], { PORT: 'eighty' }, 'PORT must be a number from 0 to 65535.'],
    [[], { DATABASE_TIMEOUT: '5s' }, 'DATABASE_TIMEOUT must be a number from 1 to 3600000.'],
    [[], { DATABASE_URL: 'ledger.db' }, 'DATABASE_URL must start with postgres://.'],
  ])('refuses %j with %j', async (args, env, message) => {
    await using demo = startDemo(args, env)
    expect(await demo.exited).toMatchObject({ code: 1, stderr: expect.stringContaining(message) })
  })

  test('says that its port is taken, and exits', async () => {
    await using taken = createServer().listen(0, '127.0.0.1')
    await once(taken, 'listening')
    await using demo = startDemo([], { PORT: String(taken.address().port) })
    expect(await demo.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('already in use') })
  })
})

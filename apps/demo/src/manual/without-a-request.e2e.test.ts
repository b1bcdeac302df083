import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js'
import { describeGraph } from '@wireup/core'
import { describe, expect, test } from 'vitest'
import { startNode } from '../fixtures/demo-process.ts'
import { openQueue } from '../fixtures/queue.ts'
import { postgresUrl, redisUrl } from '../fixtures/servers.ts'
import { useShop } from '../fixtures/shop.ts'

describe.skipIf(!postgresUrl || !redisUrl)('the recipes without a request', () => {
  const shop = useShop()
  const start = (args, env) =>
    startNode(['--import', '@wireup/transform/register', ...args], shop.page.folder, {
      DATABASE_URL: shop.url,
      ...env,
    })

  test.each([
    ['tea', 0, 'Placed order 1.\n', ['ada: tea']],
    ['cursed', 1, '', []],
  ])('a command that orders %s exits with %d', async (item, code, stdout, orders) => {
    await using command = start(['cli.ts', 'order', 'ada', item])
    expect(await command.exited).toMatchObject({ code, stdout })
    expect(await shop.orders()).toEqual(orders)
  })

  test('a worker retries a failed commit but not a refusal, and stops on a signal', async () => {
    await using queue = await openQueue()
    await using worker = start(['worker.ts'], queue.env)
    const run = async (item) => queue.finished((await queue.add({ customer: 'ada', item })).id)
    expect(await run('tea')).toMatchObject({ attemptsMade: 1, returnvalue: 1 })
    expect(await run('gold')).toMatchObject({ attemptsMade: 1, failedReason: 'No gold is left.' })
    expect(await run('cursed')).toMatchObject({ attemptsMade: 3 })
    expect(await shop.orders()).toEqual(['ada: tea'])
    worker.child.kill('SIGTERM')
    expect((await worker.exited).code).toBe(0)
  })

  test('an MCP tool commits a call, and rolls back one that throws', async () => {
    const [near, far] = InMemoryTransport.createLinkedPair()
    await (await shop.page.import('mcp.ts')).server.connect(far)
    const client = new Client({ name: 'test', version: '1.0.0' })
    await client.connect(near)
    const order = (item) => client.callTool({ name: 'order', arguments: { item } })
    expect(await order('tea')).toMatchObject({ content: [{ text: 'Placed order 1.' }] })
    expect(await order('gold')).toMatchObject({ isError: true, content: [{ text: 'No gold is left.' }] })
    expect(await shop.orders()).toEqual(['alice: tea'])
    await client.close()
  })

  test('start-up checks what the job takes', async () => {
    await shop.page.import('order-as.ts')
    const { services, entries } = describeGraph((await shop.page.import('shop.ts')).container)
    const names = entries.flatMap(({ dependencies }) =>
      dependencies.map(({ service }) => services[service].name),
    )
    expect(names).toContain('Orders')
  })

  test('work that was cancelled is rolled back', async () => {
    const { orderAs } = await shop.page.import('order-as.ts')
    await expect(orderAs('ada', 'tea', AbortSignal.abort())).rejects.toThrow('aborted')
    expect(await shop.orders()).toEqual([])
  })
})

import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { demoCommand, startDemo } from '../fixtures/demo-process.ts'
import { captureErrors, failOnce, type Ledger, openLedger } from '../fixtures/ledger.ts'
import { createMcpServer } from './mcp.ts'

const newClient = () => new Client({ name: 'test', version: '1.0.0' })
const textOf = ({ content }) => content[0].text

describe('the MCP server', () => {
  const client = newClient()
  let ledger: Ledger
  beforeAll(async () => {
    ledger = await openLedger()
    const [near, far] = InMemoryTransport.createLinkedPair()
    await createMcpServer(ledger.container, 'alice').connect(far)
    await client.connect(near)
  })
  afterAll(async () => {
    await client.close()
    await ledger[Symbol.asyncDispose]()
  })

  const transfer = (order, options) =>
    client.callTool({ name: 'transfer', arguments: order }, undefined, options)

  test('describes its tools', async () => {
    expect((await client.listTools()).tools).toMatchObject([
      { name: 'accounts' },
      { name: 'transfer', inputSchema: { required: ['from', 'to', 'amount'] } },
    ])
  })

  test('gives each of two concurrent calls its own transaction', async () => {
    const accounts = await ledger.accounts()
    const [paid, refused] = await Promise.all([250, 5000].map((amount) => transfer({ ...accounts, amount })))
    expect(JSON.parse(textOf(paid))).toMatchObject({ ...accounts, amount: 250 })
    expect([refused.isError, textOf(refused)]).toEqual([true, expect.stringContaining('less than 5000')])
    expect(await ledger.balances(accounts)).toEqual([750, 1250])
  })

  test.each([
    [{ from: 1, to: 3, amount: 0.5 }, 'must be a whole number of cents'],
    [{ from: 1, to: 1, amount: 5 }, 'must be another account'],
  ])('refuses %j', async (order, message) => {
    const result = await transfer(order)
    expect([result.isError, textOf(result)]).toEqual([true, expect.stringContaining(message)])
  })

  test('answers a failed commit with an error that hides the cause', async () => {
    const order = { ...(await ledger.accounts()), amount: 250 }
    using _log = captureErrors()
    using _db = ledger.beforeQuery(failOnce(/^commit$/))
    const result = await transfer(order)
    expect([result.isError, textOf(result)]).toEqual([true, 'Something went wrong on our side.'])
    expect(await ledger.balances(order)).toEqual([1000, 1000])
  })

  test('rolls back a call that is cancelled', async () => {
    const order = { ...(await ledger.accounts()), amount: 250 }
    const cancel = new AbortController()
    using _ = ledger.beforeQuery((sql) => {
      if (sql !== 'begin') return undefined
      cancel.abort()
      return client.ping()
    })
    await expect(transfer(order, { signal: cancel.signal })).rejects.toThrow(/abort/i)
    // This waits its turn behind the transaction.
    expect(await ledger.balances(order)).toEqual([1000, 1000])
  })

  test('runs as a command, on standard input and output', async () => {
    const remote = newClient()
    await using _ = { [Symbol.asyncDispose]: () => remote.close() }
    await remote.connect(
      new StdioClientTransport({ ...demoCommand(['mcp', '--user', 'bob']), stderr: 'ignore' }),
    )
    expect(JSON.parse(textOf(await remote.callTool({ name: 'accounts' })))).toMatchObject([{ id: 3 }])
  })

  test('answers its last call and exits when its input ends', async () => {
    await using demo = startDemo(['mcp', '--user', 'alice'])
    const params = { name: 'transfer', arguments: { from: 1, to: 3, amount: 5 } }
    demo.child.stdin.end(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params })}\n`)
    const { code, stdout } = await demo.exited
    expect([code, JSON.parse(textOf(JSON.parse(stdout).result)).amount]).toEqual([0, 5])
  })
})

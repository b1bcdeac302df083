import { describe, expect, test } from 'vitest'
import { startDemo } from '../fixtures/demo-process.ts'
import { openLedger } from '../fixtures/ledger.ts'
import { postgresUrl } from '../fixtures/servers.ts'

async function run(line, env) {
  await using demo = startDemo(line.split(' '), env)
  return await demo.exited
}

describe('the command line', () => {
  test('prints a transfer as JSON, and nothing else', async () => {
    const { code, stdout } = await run('transfer --user alice --from 1 --to 3 --amount 250 --memo lunch')
    expect([code, JSON.parse(stdout)]).toEqual([0, { id: 1, from: 1, to: 3, amount: 250, memo: 'lunch' }])
  })

  test.each([
    ['transfer --user bob --from 1 --to 3 --amount 5', 'Account 1 does not belong to bob.'],
    ['transfer --user alice --from 1 --to 3 --amount 10.00', 'amount must be a whole number of cents'],
    ['transfer --user alice --from 1 --to 3', "required option '--amount <cents>'"],
    ['enqueue --user alice --from 1 --to 3 --amount 5', 'Set REDIS_URL'],
    ['transfre', 'Did you mean transfer?'],
  ])('refuses `%s`', async (line, message) => {
    expect(await run(line)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) })
  })

  test('lists the frameworks and the commands in its help', async () => {
    const { code, stdout } = await run('--help')
    expect(code).toBe(0)
    expect(stdout).toMatch(/--framework.*transfer.*enqueue.*worker.*mcp.*graphql.*websocket/s)
  })

  test.skipIf(!postgresUrl)('commits to the database that DATABASE_URL names', async () => {
    await using ledger = await openLedger({ postgres: true })
    await run('transfer --user alice --from 1 --to 3 --amount 250', { DATABASE_URL: ledger.url })
    expect(await ledger.balances({ from: 1, to: 3 })).toEqual([99_750, 25_250])
  })
})

// One library's small pool, behind every adapter. Arguments: the library's name, and the database's URL.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { createContainer, currentScope, factory, HttpRequest, token } from '@wireup/core'
import { LIBRARIES } from '../../../packages/transactions/src/fixtures/libraries.ts'
import { FRAMEWORKS } from './frameworks.ts'

const POOL_SIZE = 3

const [name, url] = process.argv.slice(2)
const library = LIBRARIES.find((each) => each.name === name) ?? (await import('../prisma/library.ts')).prisma
const { transaction } = await library.load()
const { db, end } = await library.open({ url, max: POOL_SIZE, timeout: 1000 })

const Tx = token('Tx')
const tx = factory(
  async function* (request) {
    try {
      yield* transaction(db)
    } catch (error) {
      if (error.code === 'COMMIT_UNKNOWN') process.send({ unknown: request.headers.get('x-id') })
      throw error
    }
  },
  { as: Tx, deps: [HttpRequest], lifetime: 'scoped', close: 'before-response' },
)

async function handle() {
  const scope = currentScope()
  const { headers } = scope.get(HttpRequest)
  const [id, plan] = [Number(headers.get('x-id')), headers.get('x-plan')]
  const tx = await scope.getAsync(Tx)
  const write = async (part) => library.query(tx, `insert into writes (id, part) values (${id}, '${part}')`)

  await write('first')
  if (plan === 'catches') await write('first').catch(() => {})
  else await write('second')
  if (plan === 'leaves') {
    process.send({ waitsForAbort: id })
    if (!scope.signal.aborted) await once(scope.signal, 'abort')
  }
  if (plan === 'throws') {
    sleep(5).then(() => write('late').catch(() => {}))
    throw new Error('Refused.')
  }
  return 'saved'
}

/** Holds as many transactions at once as the pool has room for, and gives their connections. */
async function fillPool() {
  const held = Array.from({ length: POOL_SIZE }, () => transaction(db))
  const pidOf = async (one) => library.query((await one.next()).value, 'select pg_backend_pid() as pid')
  const results = await Promise.allSettled(held.map(pidOf))
  await Promise.allSettled(held.map((one) => one.next()))
  return new Set(results.flatMap(({ value }) => value?.[0].pid ?? [])).size
}

const apps = []
for (const [framework, serve] of Object.entries(FRAMEWORKS)) {
  // The test judges by the responses and the table.
  const container = createContainer({ injectables: [tx], onError() {} })
  apps.push({ framework, app: await serve(container, handle) })
}

process.on('message', async () => process.send({ connections: await fillPool() }))
process.once('SIGTERM', async () => {
  await Promise.all(apps.map(({ app }) => app.close()))
  await end()
  // The process ends only if nothing else is left open.
  process.disconnect()
})
process.send({ ports: apps.map(({ framework, app }) => [framework, app.server.address().port]) })

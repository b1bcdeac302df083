import pg from 'pg'
import { expect, it, onTestFinished, vi } from 'vitest'
import { LIBRARIES } from '../../packages/transactions/src/fixtures/libraries.ts'
import { openRelay } from '../../packages/transactions/src/fixtures/relay.ts'
import { startApp } from './faults/load.ts'
import { postgresBin, startPostgres } from './faults/postgres.ts'

// Each library runs in a process of its own, with eight clients on four adapters and three connections. A fault lasts
// until it has failed a request, and the next comes once every adapter serves again, so no step depends on timing.

const NAMES = [...LIBRARIES.map(({ name }) => name), 'Prisma']
const PATIENCE = { timeout: 60_000, interval: 100 }

const succeeded = ({ status }) => status < 300
const wasHit = ({ plan, status }) => plan === 'succeeds' && status >= 500

/** Repeats `step` until the requests that each app has had since now satisfy `isDone`. */
async function until(apps, isDone, step = () => {}) {
  const marks = apps.map(({ requests }) => requests.length)
  await vi.waitFor(async () => {
    await step()
    const behind = apps.filter(
      (app, index) => app.isAlive() && !isDone(app.requests.slice(marks[index]), app),
    )
    expect(behind.map(({ name }) => name)).toEqual([])
  }, PATIENCE)
  expect(apps.filter((app) => !app.isAlive()).map(({ name, stderr }) => ({ name, stderr }))).toEqual([])
}

const serves = (requests, { frameworks }) =>
  frameworks.every(
    (name) => requests.filter((each) => each.framework === name && succeeded(each)).length >= 4,
  )

it.runIf(postgresBin)(
  'keeps every success and no failure, through aborts, kills, a stall, restarts and SIGTERM',
  async ({ annotate }) => {
    await using postgres = await startPostgres()
    const relay = await openRelay(postgres.url)
    onTestFinished(() => relay.close())
    async function query(text) {
      const client = new pg.Client(postgres.url)
      await client.connect()
      return (await client.query(text).finally(() => client.end())).rows
    }
    await query(
      'create table writes (id int, part text, txid bigint default txid_current(), primary key (id, part))',
    )

    const apps = await Promise.all(
      NAMES.map(async (name) => {
        const app = await startApp(name, relay.url)
        onTestFinished(() => app.kill('SIGKILL'))
        return app
      }),
    )
    for (const app of apps) app.load()
    await until(apps, serves)

    const others = "pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()"
    const terminate = () => query(`select pg_terminate_backend(pid) from ${others}`)
    await until(apps, (requests) => requests.filter(wasHit).length >= 8, terminate)
    await until(apps, serves)

    const resume = relay.stall()
    // postgres.js just waits.
    await until(
      apps.filter(({ name }) => !name.includes('postgres.js')),
      (requests) => requests.some(({ status }) => status >= 500),
    )
    resume()
    await until(apps, serves)

    for (const mode of ['fast', 'immediate']) {
      await postgres.restart(mode)
      await until(apps, serves)
    }

    await Promise.all(apps.map((app) => app.rest()))
    await vi.waitFor(async () => {
      expect(await query(`select state, query from ${others} and state <> 'idle'`)).toEqual([])
      for (const app of apps) expect(await app.connections(), app.name).toBe(3)
    }, PATIENCE)

    for (const app of apps) app.load()
    await until(apps, serves)
    for (const app of apps) app.kill('SIGTERM')
    for (const { name, exited } of apps) expect(await exited, name).toEqual([0, null])
    await Promise.all(apps.map((app) => app.rest()))

    const rows = Map.groupBy(await query('select * from writes order by part'), ({ id }) => id)
    const partsOf = (id) => (rows.get(id) ?? []).map(({ part }) => part).join()
    for (const { name, requests, unknown, stderr } of apps) {
      const wrong = requests.filter((request) => !allowed(request, unknown).includes(partsOf(request.id)))
      expect({ name, stderr, wrong }).toEqual({ name, stderr: '', wrong: [] })
      await annotate(
        `${name}: ${requests.length} requests, ${requests.filter(succeeded).length} saved, ${requests.filter(wasHit).length} hit, ${unknown.size} unknown`,
      )
    }
    const shared = 'select txid from writes group by txid having count(distinct id) > 1'
    const split = 'select id from writes group by id having count(distinct txid) > 1'
    expect([await query(shared), await query(split)]).toEqual([[], []])
  },
)

/** What a request may have left in the table. */
function allowed({ id, plan, status }, unknown) {
  const [all, nothing] = ['first,second', '']
  const couldCommit = plan === 'succeeds' || plan === 'races'
  if (status < 300) return couldCommit ? [all] : []
  // Its client left without an answer, or it was told that nobody knows.
  return couldCommit && (status === undefined || unknown.has(id)) ? [all, nothing] : [nothing]
}

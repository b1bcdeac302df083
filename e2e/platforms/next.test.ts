import { randomUUID } from 'node:crypto'
import pg from 'pg'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { freePort } from '../install/system.ts'
import { NODES } from '../toolchains/project.ts'
import { clientOf, filesOf, platformTool, projectOf } from './platform.ts'

const NEXT = platformTool('next/dist/bin/next')
const server = process.env.WIREUP_TEST_POSTGRES_URL

const REST_OF_APP = {
  'package.json': '{ "name": "shop", "private": true }',
  'lib/pool.ts': filesOf('guide/transaction.md')['pool.ts'],
  'app/layout.tsx': `export default function Layout({ children }: { children: React.ReactNode }) {
    return <html><body>{children}</body></html>
  }`,
  // A page has another copy of the modules than a route handler.
  'app/page.tsx': `import { container } from '../lib/container'
    import { Orders } from '../lib/services'
    export const dynamic = 'force-dynamic'
    export default async function Page() {
      const { placed } = await container.scope(async (scope) => (await scope.getAsync(Orders)).place('from a page'))
      return <p>{placed}</p>
    }`,
}

async function query(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query({ text, rowMode: 'array' }).finally(() => client.end())).rows.flat()
}

async function shop(files = {}) {
  const name = `next_${randomUUID().replaceAll('-', '')}`
  await query(server, `create database ${name}`)
  onTestFinished(() => query(server, `drop database ${name} with (force)`))
  const url = new URL(name, server).href
  // A deferred constraint makes the commit itself fail.
  await query(url, 'create table orders (item text unique deferrable initially deferred)')

  const project = projectOf('next.md', { ...REST_OF_APP, ...files }).install('transactions')
  project.env.DATABASE_URL = url
  const port = await freePort()
  return {
    project,
    ask: clientOf(port),
    items: () => query(url, 'select item from orders order by item'),
    connections: () => query(server, `select pid from pg_stat_activity where datname = '${name}'`),
    async start(command) {
      const printed = project.start(NODES['24'], NEXT, command, '-H', '127.0.0.1', '-p', `${port}`)
      await printed(/Ready in/)
      return printed
    },
  }
}

describe.skipIf(!server)("the manual's Next.js app", () => {
  it('commits before it answers, in a route handler and in a page, under next build', async () => {
    const { project, ask, items, start } = await shop()
    await project.node(NEXT, 'build')
    await start('start')
    expect(await ask('/orders', 'milk')).toEqual([201, '{"placed":"milk"}'])
    expect((await ask('/orders', 'milk'))[0]).toBe(500)
    expect(await ask('/')).toEqual([200, expect.stringContaining('<p>from a page</p>')])
    expect(await items()).toEqual(['from a page', 'milk'])
  })

  it('runs an edited service and closes the old pool, under next dev', async () => {
    const { project, ask, connections, start } = await shop()
    // Otherwise the pool would close an idle connection by itself.
    const pool = project.read('lib/pool.ts').replace('url })', 'url, idleTimeoutMillis: 0 })')
    project.write({ 'lib/pool.ts': pool })
    await start('dev')
    expect(await ask('/orders', 'milk')).toEqual([201, '{"placed":"milk"}'])
    expect((await ask('/orders', 'milk'))[0]).toBe(500)
    expect((await ask('/orders', 'eggs'))[0]).toBe(201)

    const services = project.read('lib/services.ts')
    project.write({ 'lib/services.ts': services.replace('{ placed: item }', '{ edited: item }') })
    const isEdited = async () => expect((await ask('/orders', randomUUID()))[1]).toContain('edited')
    await vi.waitFor(isEdited, 60_000)
    await vi.waitFor(async () => expect(await connections()).toHaveLength(1), 60_000)
  })

  it('says that there are two copies of a class, if the container is kept on globalThis', async () => {
    const { project, ask, items, start } = await shop()
    const kept = project
      .read('lib/container.ts')
      .replace('= createContainer', '= globalThis.kept ??= createContainer')
    project.write({ 'lib/container.ts': kept })
    const printed = await start('dev')
    expect((await ask('/orders', 'milk'))[0]).toBe(201)
    expect((await ask('/'))[0]).toBe(500)
    await printed(/two copies/i)
    expect(await items()).toEqual(['milk'])
  })
})

import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { globSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { promisify } from 'node:util'

/** The newest of Debian's servers, which .ci/services installs. */
export const postgresBin = globSync('/usr/lib/postgresql/*/bin/initdb')
  .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }))
  .at(-1)
  ?.replace('/initdb', '')

/** A PostgreSQL server of our own, on loopback, which we may crash. */
export async function startPostgres() {
  // In /tmp, because the postgres user may not be allowed into TMPDIR.
  const folder = mkdtempSync('/tmp/wireup-faults.')
  const exec = (program, ...args) => promisify(execFile)(program, args, { cwd: folder })
  // PostgreSQL refuses to run as root.
  const isRoot = process.getuid() === 0
  const tool = (name, ...args) =>
    exec(
      ...(isRoot ? ['runuser', '-u', 'postgres', '--'] : []),
      join(postgresBin, name),
      '--pgdata=data',
      ...args,
    )

  const password = randomUUID()
  writeFileSync(join(folder, 'password'), password)
  if (isRoot) await exec('chown', '-R', 'postgres', '.')
  await tool(
    'initdb',
    '--username=wireup',
    '--pwfile=password',
    '--auth=password',
    '--no-locale',
    '--no-sync',
  )

  const port = await freePort()
  const options = `--options=-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off`
  const start = () => tool('pg_ctl', 'start', '--log=log', '--wait', options)
  const stop = (mode) => tool('pg_ctl', 'stop', `--mode=${mode}`, '--wait')
  await start()
  return {
    url: `postgres://wireup:${password}@127.0.0.1:${port}/postgres`,
    restart: (mode) => stop(mode).then(start),
    [Symbol.asyncDispose]: () => stop('immediate').finally(() => rmSync(folder, { recursive: true })),
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

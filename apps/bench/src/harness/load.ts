import { execFile, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { pinned } from './cores.ts'

const CONNECTIONS = '32'
const run = promisify(execFile)

export const loadGenerator: 'wrk' | 'autocannon' = spawnSync('wrk', ['--version']).error
  ? 'autocannon'
  : 'wrk'

/** Keeps a server busy for about this long, and counts its answers. One failed request fails the run. */
export async function load(url: string, milliseconds: number): Promise<number> {
  const { stdout } = await (loadGenerator === 'wrk' ? wrk : autocannon)(url, milliseconds)
  const { requests, failures } = JSON.parse(stdout.slice(stdout.lastIndexOf('{')))
  if (failures > 0) throw new Error(`${failures} requests to ${url} failed under load.`)
  // A server that is cold, on a busy machine, can miss a whole round.
  return Math.max(requests, 1)
}

/** wrk counts in whole seconds, but reports what it has when it is interrupted. */
function wrk(url: string, milliseconds: number): Promise<{ stdout: string }> {
  const limit = `${Math.ceil(milliseconds / 1000) + 1}s`
  const script = join(import.meta.dirname, 'report.lua')
  const args = ['-t', '1', '-c', CONNECTIONS, '-d', limit, '--timeout', '30s', '-s', script, url]
  const running = run(...pinned('load', 'wrk', args))
  const interrupt = () => running.child.kill('SIGINT')
  // It sets its signal handler just after it says that it has started.
  running.child.stderr?.once('data', () => setTimeout(interrupt, Math.max(milliseconds, 180)))
  return running
}

function autocannon(url: string, milliseconds: number): Promise<{ stdout: string }> {
  const args = [join(import.meta.dirname, 'autocannon.ts'), url, CONNECTIONS, String(milliseconds)]
  return run(...pinned('load', process.execPath, args))
}

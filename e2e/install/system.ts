import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, realpathSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { promisify } from 'node:util'
import { PACKAGES, repository } from './packages.ts'

/** A user's environment: `node` is the system's, and none of this repository's tools is on PATH. */
export const SYSTEM_ENV: NodeJS.ProcessEnv = {
  ...process.env,
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  NODE_PATH: undefined,
  NODE_ENV: undefined,
  FORCE_COLOR: undefined,
  NO_COLOR: '1',
}

export function temporaryFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), 'wireup-install-')))
}

/** Runs a program as a user would, and gives its output. If it fails, the error has all that it printed. */
export async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { cwd, env: SYSTEM_ENV, maxBuffer: 2 ** 26 })).stdout
  } catch (cause) {
    const { message, stdout } = cause as Error & { stdout: string }
    throw Object.assign(new Error(`${message}\n${stdout}`), { stdout })
  }
}

export interface Tarball {
  name: string
  path: string
  files: string[]
}

/** Packs each published package, as it is built now. */
export async function pack(destination: string): Promise<Tarball[]> {
  const workspaces = PACKAGES.map(({ name }) => `--workspace=${name}`)
  const output = await run(
    repository,
    'npm',
    'pack',
    '--json',
    // A build would replace files under the tests that run beside this one.
    '--ignore-scripts',
    '--pack-destination',
    destination,
    ...workspaces,
  )
  const packed: { name: string; filename: string; files: { path: string }[] }[] = JSON.parse(output)
  return packed.map(({ name, filename, files }) => ({
    name,
    path: join(destination, filename),
    files: files.map(({ path }) => path),
  }))
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

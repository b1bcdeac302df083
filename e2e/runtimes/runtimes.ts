import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import wireup from '@wireup/transform/esbuild'
import { build } from 'esbuild'

interface Runtime {
  /** Serves `fetch` on a free port of the loopback interface, and has `{"port": …}` printed. */
  readonly entry: string
  readonly args: readonly string[]
}

const WORKERD_CONFIG = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [(name = "main", worker = (
    modules = [(name = "main.js", esModule = embed "main.js")],
    compatibilityDate = "2026-01-01",
    compatibilityFlags = ["nodejs_compat", "enable_request_signal"],
  ))],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`

const RUNTIMES = {
  bun: {
    entry: `const { port } = Bun.serve({ hostname: '127.0.0.1', port: 0, idleTimeout: 60, fetch })
      console.log(JSON.stringify({ port }))`,
    args: ['--no-install', 'main.js'],
  },
  deno: {
    entry: `Deno.serve({ hostname: '127.0.0.1', port: 0, onListen: (at) => console.log(JSON.stringify(at)) }, fetch)`,
    args: ['run', '--no-remote', '--allow-net=127.0.0.1', '--allow-env', 'main.js'],
  },
  workerd: { entry: 'export default { fetch }', args: ['serve', 'config.capnp', '--control-fd=1'] },
} satisfies Record<string, Runtime>

export type RuntimeName = keyof typeof RUNTIMES
export const runtimes = Object.keys(RUNTIMES) as RuntimeName[]

interface Settings {
  /** The package that stands in for `hono`. */
  readonly hono?: string
  readonly flags?: readonly string[]
}

export interface Launched {
  readonly port: number
  /** What the runtime has written to its standard error. */
  complaints(): string
  close(): Promise<void>
}

/** Bundles `source`, which declares a `fetch` function, with the transform, and serves it on the real runtime. */
export async function launch(
  name: RuntimeName,
  source: string,
  { hono, flags = [] }: Settings = {},
): Promise<Launched> {
  const { entry, args } = RUNTIMES[name]
  const cwd = await mkdtemp(join(tmpdir(), `wireup-${name}-`))
  await writeFile(join(cwd, 'config.capnp'), WORKERD_CONFIG)
  await build({
    stdin: { contents: `${source}\n${entry}`, resolveDir: import.meta.dirname },
    outfile: join(cwd, 'main.js'),
    bundle: true,
    format: 'esm',
    target: 'es2022',
    external: ['node:async_hooks'],
    alias: hono ? { hono } : {},
    plugins: [wireup()],
    logLevel: 'error',
  })
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' }
  const child = spawn(
    join(import.meta.dirname, '../node_modules/.bin', name),
    args.toSpliced(1, 0, ...flags),
    { cwd, env },
  )
  let complaints = ''
  child.stderr.on('data', (chunk) => {
    complaints += chunk
  })
  const closed = once(child, 'close').then(() => rm(cwd, { recursive: true }))
  const line = await Promise.race([firstLine(child.stdout), closed])
  if (!line) throw new Error(`${name} did not start:\n${complaints}`)
  return {
    port: JSON.parse(line).port,
    complaints: () => complaints,
    close() {
      child.kill('SIGKILL')
      return closed
    },
  }
}

async function firstLine(input: Readable): Promise<string> {
  const [line] = await once(createInterface({ input }), 'line')
  return line
}

import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, vi } from 'vitest'

const repository = join(import.meta.dirname, '../..')

/** A path in the packages that e2e installs, or in those of the workspace. */
export const tool = (path: string) => join(repository, 'e2e/node_modules', path)
export const workspaceTool = (path: string) => join(repository, 'node_modules', path)

export const NODES = {
  '20.19': tool('node-20/bin/node'),
  '22': tool('node-22/bin/node'),
  '24': workspaceTool('node/bin/node'),
  '26': tool('node-26/bin/node'),
}
export const TYPESCRIPTS = {
  '5.9': tool('typescript-5'),
  '6': tool('typescript-6'),
  '7': workspaceTool('typescript'),
}
export const WIREUP = join(repository, 'packages/cli/bin/wireup.js')
export const LOADER = ['--import', '@wireup/transform/register']

export const JEST_CONFIG = {
  transform: { '\\.[cm]?[jt]sx?$': '@wireup/transform/jest' },
  transformIgnorePatterns: ['/node_modules/(?!@wireup/)'],
  cacheDirectory: '<rootDir>/.cache',
  watchman: false,
}

/** What the sample app prints, whatever built it. */
export const RESULT = {
  messages: ['Hello, Ada, by email', 'Hello, Ada, by sms'],
  log: ['begin on real', 'end'],
  sources: ['fake', 'real'],
  handler: ['signUp', 1],
  thrownAt: 'handlers.ts:17',
}

/** A service that the sample app's `discover` finds, if it is added. */
export const EXTRA_NOTIFIER = {
  'src/services/push.ts': `import { factory } from '@wireup/core'
    import type { Notifier } from '../keys.js'
    export const push = factory((): Notifier => ({ channel: 'push' }), { qualifier: 'push' })`,
}

const ENV = {
  ...process.env,
  NO_COLOR: '1',
  FORCE_COLOR: undefined,
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  // Tools that see these behave as they do in a test.
  VITEST: undefined,
  VITEST_WORKER_ID: undefined,
}

/** A copy of a fixture outside the repository, with Wireup installed, that lasts for one test. */
export class Project {
  readonly root: string
  readonly env: NodeJS.ProcessEnv = { ...ENV }

  constructor(
    fixture: 'app' | 'explicit' | undefined,
    files: Record<string, string> = {},
    prefix = join(tmpdir(), 'wireup toolchain '),
  ) {
    this.root = realpathSync(mkdtempSync(prefix))
    onTestFinished(() => rmSync(this.root, { recursive: true }))
    this.write({ 'package.json': '{ "type": "module" }' })
    if (fixture) cpSync(join(import.meta.dirname, 'fixtures', fixture), this.root, { recursive: true })
    this.install('core')
    this.link('@wireup/transform', workspaceTool)
    this.link('@types/node', workspaceTool)
    this.write(files)
  }

  path(name: string): string {
    return join(this.root, name)
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8')
  }

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true })
      writeFileSync(this.path(name), text)
    }
  }

  /** Makes a folder's files those of the project. */
  moveUp(folder: string): void {
    cpSync(this.path(folder), this.root, { recursive: true })
    rmSync(this.path(folder), { recursive: true })
  }

  /** Copies one of Wireup's packages, since tools treat a linked package as part of the project. */
  install(name: string): this {
    for (const part of ['package.json', 'dist']) {
      const to = this.path(`node_modules/@wireup/${name}/${part}`)
      cpSync(join(repository, 'packages', name, part), to, { recursive: true })
    }
    return this
  }

  link(name: string, from = tool): this {
    mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true })
    symlinkSync(from(name), this.path(`node_modules/${name}`), 'junction')
    return this
  }

  /** Runs a program to its end, however that is. */
  attempt(program: string, ...args: string[]): Promise<{ code: unknown; stdout: string; stderr: string }> {
    return new Promise((resolve) => {
      execFile(program, args, { cwd: this.root, env: this.env, timeout: 240_000 }, (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      )
    })
  }

  /** Runs a program to its end. If it fails, the error has all that it printed. */
  async exec(program: string, ...args: string[]): Promise<{ stdout: string; stderr: string }> {
    const { code, stdout, stderr } = await this.attempt(program, ...args)
    if (code !== 0) throw new Error(`${args.join(' ')} ended with ${code}\n${stderr}\n${stdout}`)
    return { stdout, stderr }
  }

  /** Starts a program that runs until the test ends. Gives a function that waits for its next output to match. */
  start(program: string, ...args: string[]): (pattern: RegExp) => Promise<string> {
    const child = spawn(program, args, { cwd: this.root, env: this.env, detached: true })
    const closed = once(child, 'close')
    onTestFinished(async () => {
      // The whole group, as a watcher has children.
      if (child.exitCode === null) process.kill(-(child.pid as number), 'SIGKILL')
      await closed
    })
    let printed = ''
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        printed += chunk
      })
    }
    return async (pattern) => {
      await vi.waitFor(() => expect(printed).toMatch(pattern), 120_000)
      const found = pattern.exec(printed) as RegExpExecArray
      const text = printed.slice(0, found.index + found[0].length)
      printed = printed.slice(text.length)
      return text
    }
  }

  node(...args: string[]) {
    return this.exec(NODES['24'], ...args)
  }

  /** The JSON that a program prints. */
  async result(program: string, ...args: string[]): Promise<unknown> {
    return JSON.parse((await this.exec(program, ...args)).stdout)
  }
}

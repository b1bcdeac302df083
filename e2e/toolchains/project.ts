import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { onTestFinished } from 'vitest'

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
export const LOADER = ['--import', '@wireup/transform/register']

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

/** A copy of a fixture outside the repository, with Wireup installed, that lasts for one test. */
export class Project {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'wireup toolchain ')))

  constructor(fixture: 'app' | 'explicit' | undefined, files: Record<string, string> = {}) {
    onTestFinished(() => rmSync(this.root, { recursive: true }))
    this.write({ 'package.json': '{ "type": "module" }' })
    if (fixture) cpSync(join(import.meta.dirname, 'fixtures', fixture), this.root, { recursive: true })
    // Core is copied, since tools treat a linked package as part of the project.
    for (const part of ['package.json', 'dist']) {
      cpSync(join(repository, 'packages/core', part), this.path(`node_modules/@wireup/core/${part}`), {
        recursive: true,
      })
    }
    this.link('@wireup/transform', workspaceTool)
    this.link('@types/node', workspaceTool)
    this.write(files)
  }

  path(name: string): string {
    return join(this.root, name)
  }

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true })
      writeFileSync(this.path(name), text)
    }
  }

  link(name: string, from = tool): this {
    mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true })
    symlinkSync(from(name), this.path(`node_modules/${name}`), 'junction')
    return this
  }

  /** Runs a program to its end. If it fails, the error has all that it printed. */
  async exec(program: string, ...args: string[]): Promise<{ stdout: string; stderr: string }> {
    const env = {
      ...process.env,
      NO_COLOR: '1',
      FORCE_COLOR: undefined,
      DENO_NO_UPDATE_CHECK: '1',
      DO_NOT_TRACK: '1',
    }
    try {
      return await promisify(execFile)(program, args, { cwd: this.root, env, timeout: 120_000 })
    } catch (error) {
      const { message, stdout } = error as Error & { stdout: string }
      throw new Error(`${message}\n${stdout}`)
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

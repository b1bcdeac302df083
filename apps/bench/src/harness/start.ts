import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import type { Commands } from './child.ts'
import { pinned } from './cores.ts'
import { scratchPath } from './scratch.ts'
import type { Contender } from './types.ts'

const ANSWER_TIMEOUT = 120_000

/** A contender in its own process. */
export interface Running {
  readonly url: string | undefined
  ask<C extends keyof Commands>(command: C, ...args: Parameters<Commands[C]>): ReturnType<Commands[C]>
  stop(): Promise<void>
}

export async function start(contender: Contender, node: string): Promise<Running> {
  const { subject, args, flags = [], env } = contender.launch()
  const entry = join(import.meta.dirname, 'child.ts')
  const child = spawn(...pinned('contender', node, [...flags, entry, subject, ...args]), {
    cwd: import.meta.dirname,
    env: { ...process.env, NODE_ENV: 'production', NODE_COMPILE_CACHE: scratchPath('compile-cache'), ...env },
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  })
  const exited = once(child, 'exit')

  async function answer(step: string): Promise<unknown> {
    const timer = setTimeout(() => child.kill('SIGKILL'), ANSWER_TIMEOUT)
    const [message] = await Promise.race([once(child, 'message'), exited.then(() => [])])
    clearTimeout(timer)
    if (!message) throw new Error(`${contender.name} failed or timed out at "${step}". Any error is above.`)
    return message.answer
  }

  return {
    // What crosses the channel has lost its type.
    url: (await answer('start')) as string | undefined,
    ask(command, ...args) {
      // If the channel has closed, `answer` reports the exit.
      child.send([command, ...args], () => {})
      return answer(command) as never
    },
    async stop() {
      child.kill('SIGKILL')
      await exited
    },
  }
}

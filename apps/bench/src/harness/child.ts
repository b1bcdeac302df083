// The entry of a contender's process: node child.ts <subject> [arguments]

import { Session } from 'node:inspector/promises'
import { flushCompileCache } from 'node:module'
import { allocatedBytes } from './allocation.ts'
import type { Subject } from './types.ts'

const [name, ...args] = process.argv.slice(2)
const subject: Subject = await (await import(`../subjects/${name}.ts`)).default(...args)
// The process ends by a signal, too late to save what lets the next one start sooner.
flushCompileCache()
const inspector = new Session()

const commands = {
  prove: async () => subject.prove(),
  sample: async (milliseconds: number) => subject.sample(milliseconds),
  allocated: async () => allocatedBytes(),
  async startProfile() {
    inspector.connect()
    await inspector.post('Profiler.enable')
    await inspector.post('Profiler.setSamplingInterval', { interval: 250 })
    await inspector.post('Profiler.start')
  },
  stopProfile: async () => (await inspector.post('Profiler.stop')).profile,
}

export type Commands = typeof commands

// A failure is left uncaught: Node prints it, and the parent sees the exit.
process.on('message', async ([command, argument]: [keyof Commands, number]) => {
  process.send?.({ answer: await commands[command](argument) })
})
process.on('disconnect', () => process.exit())
process.send?.({ answer: subject.url })

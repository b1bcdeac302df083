import { load } from './load.ts'
import { saveProfile } from './profile.ts'
import { type Running, start } from './start.ts'
import type { Contender, Sample, Samples, Suite } from './types.ts'

export interface Plan {
  /** The path of the Node to measure on. */
  readonly node: string
  readonly rounds: number
  /** How many sets of processes share the rounds. The JIT is luckier in one process than in the next. */
  readonly starts: number
  /** Multiplies the length of each round and warm-up. */
  readonly length: number
  readonly warmUp: boolean
  readonly profile: boolean
}

const MILLISECONDS = {
  loop: { warmUp: 2000, round: 40 },
  server: { warmUp: 4000, round: 180 },
  cold: { warmUp: 0, round: 0 },
}

export async function measure(suite: Suite, plan: Plan): Promise<Samples> {
  const samples = new Map(suite.contenders.map((contender) => [contender, [] as Sample[]]))
  const rounds = Math.min(plan.rounds, suite.maxRounds ?? Infinity)
  const starts = suite.kind === 'cold' ? rounds : Math.min(plan.starts, rounds)
  const { warmUp, round: duration } = MILLISECONDS[suite.kind]

  for (let set = 0, round = 0; set < starts; set++) {
    const field: [Contender, Running][] = []
    try {
      for (const contender of suite.contenders) {
        const running = await start(contender, plan.node)
        field.push([contender, running])
        if (suite.kind !== 'cold') {
          await running.ask('prove')
          if (plan.warmUp) await sample(running, (suite.warmUp ?? warmUp) * plan.length)
        }
        if (plan.profile) await running.ask('startProfile')
      }
      for (; round < (rounds * (set + 1)) / starts; round++) {
        // Every other round runs backwards, so that a drift favours nobody.
        for (const [contender, running] of round % 2 ? field.toReversed() : field) {
          samples.get(contender)?.push(await sample(running, duration * plan.length))
        }
      }
      for (const [{ name }, running] of field) {
        if (plan.profile) console.log(saveProfile(`${suite.name}.${name}`, await running.ask('stopProfile')))
        // Hot code is not the code that passed the first proof.
        await running.ask('prove')
      }
    } finally {
      await Promise.all(field.map(([, running]) => running.stop()))
    }
  }
  return samples
}

async function sample(running: Running, milliseconds: number): Promise<Sample> {
  if (!running.url) return { value: await running.ask('sample', milliseconds) }
  const before = await running.ask('sample', 0)
  const { requests, seconds } = await load(running.url, milliseconds)
  const cpu = (await running.ask('sample', 0)) - before
  return { value: requests / seconds, cpu: cpu / requests, busy: cpu / 1e6 / seconds }
}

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

/** For each contender. Servers run all at once, so that theirs add up. */
const MILLISECONDS = {
  loop: { warmUp: 2000, round: 40 },
  server: { warmUp: 3000, round: 500 },
  cold: { warmUp: 0, round: 0 },
}

export async function measure(suite: Suite, plan: Plan): Promise<Samples> {
  const samples = new Map(suite.contenders.map((contender) => [contender, [] as Sample[]]))
  const rounds = Math.min(plan.rounds, suite.maxRounds ?? Infinity)
  // Two processes of one server differ by more than two rounds of one process do.
  const sets = { cold: rounds, loop: plan.starts, server: 2 * plan.starts }
  const starts = Math.min(sets[suite.kind], rounds)
  const warmUp = suite.warmUp ?? MILLISECONDS[suite.kind].warmUp
  const duration = suite.round ?? MILLISECONDS[suite.kind].round
  const sampleAll = suite.kind === 'server' ? sampleTogether : sampleInTurn

  for (let set = 0, round = 0; set < starts; set++) {
    const field = new Map<Contender, Running>()
    try {
      for (const contender of suite.contenders) {
        const running = await start(contender, plan.node)
        field.set(contender, running)
        if (suite.kind !== 'cold') await running.ask('prove')
      }
      if (suite.kind !== 'cold' && plan.warmUp) await sampleAll([...field], warmUp * plan.length)
      if (plan.profile) for (const running of field.values()) await running.ask('startProfile')
      for (; round < (rounds * (set + 1)) / starts; round++) {
        // Every other round runs backwards, so that a drift favours nobody.
        const order = round % 2 ? [...field].reverse() : [...field]
        for (const [contender, sample] of await sampleAll(order, duration * plan.length))
          samples.get(contender)?.push(sample)
      }
      for (const [{ name }, running] of field) {
        if (plan.profile) console.log(saveProfile(`${suite.name}.${name}`, await running.ask('stopProfile')))
        // Hot code is not the code that passed the first proof.
        await running.ask('prove')
      }
    } finally {
      await Promise.all([...field.values()].map((running) => running.stop()))
    }
  }
  return samples
}

type Field = readonly (readonly [Contender, Running])[]

async function sampleInTurn(field: Field, milliseconds: number): Promise<[Contender, Sample][]> {
  const round: [Contender, Sample][] = []
  for (const [contender, running] of field)
    round.push([contender, { value: await running.ask('sample', milliseconds) }])
  return round
}

/** The servers share one core and are loaded at the same time, so the machine's noise hits them all alike. */
function sampleTogether(field: Field, milliseconds: number): Promise<[Contender, Sample][]> {
  return Promise.all(
    field.map(async ([contender, running]): Promise<[Contender, Sample]> => {
      const used = async () => ({
        bytes: await running.ask('allocated'),
        cpu: await running.ask('sample', 0),
      })
      const before = await used()
      const requests = await load(running.url as string, milliseconds * field.length)
      const after = await used()
      return [
        contender,
        { value: (after.cpu - before.cpu) / requests, bytes: (after.bytes - before.bytes) / requests },
      ]
    }),
  )
}

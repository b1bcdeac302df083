import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import type { Plan } from './harness/measure.ts'
import type { Suite } from './harness/types.ts'

/** The version of Node on which every suite runs. */
export const MAIN_NODE = '24'

const USAGE = `npm run bench -- [options]

  --only <names>        suites, or words of their names: scope,fastify,singletons
  --contenders <names>  contenders: hand,wireup
  --node <majors>       default 24,22, or 24 alone with --only, --contenders, --quick or --profile
  --rounds <n>          rounds for each contender, default 30
  --starts <n>          sets of processes that share the rounds, default 2; servers take twice as many
  --length <factor>     multiplies the length of rounds and warm-ups, default 1
  --quick               every proof, and one short round
  --profile             saves and sums up a CPU profile of each contender, after its warm-up
  --write               saves the results in docs/performance.json, and rewrites the tables of performance.md
  --docs <folder>       where --write finds performance.md, default docs
  --help                this, and the names of the suites and contenders`

export interface Options extends Omit<Plan, 'node'> {
  /** The suites to run on each major of Node. */
  readonly runs: ReadonlyMap<string, readonly Suite[]>
  /** The folder of the page to rewrite, if any. */
  readonly docs: string | undefined
}

/** Gives the help text instead, if that was asked for. */
export function readOptions(args: string[], all: readonly Suite[]): Options | string {
  const text = { type: 'string' } as const
  const flag = { type: 'boolean', default: false } as const
  const { values } = parseArgs({
    args,
    options: {
      only: text,
      contenders: text,
      node: text,
      rounds: text,
      starts: text,
      length: text,
      docs: text,
      quick: flag,
      profile: flag,
      write: flag,
      help: flag,
    },
  })
  const { only, contenders, quick, profile, write } = values
  if (values.help) {
    const names = all.map((suite) => `  ${suite.name}: ${suite.contenders.map(({ name }) => name).join(' ')}`)
    return `${USAGE}\n\n${names.join('\n')}`
  }
  if (write && (quick || profile || contenders)) {
    throw new Error('--write needs whole, undisturbed suites. Leave out --quick, --profile and --contenders.')
  }

  const suites = withContenders(only ? named(all, only.split(',')) : all, contenders?.split(','))
  const majors = (
    values.node ?? (only || contenders || quick || profile ? MAIN_NODE : `${MAIN_NODE},22`)
  ).split(',')
  const runsOn = (major: string, suite: Suite): boolean =>
    major === MAIN_NODE || (major === '22' && suite.alsoOnNode22) || Boolean(only && !write)
  const runs = majors.map((major) => {
    if (!/^\d+$/.test(major)) throw new Error(`--node takes majors, such as 24,22, not "${major}".`)
    const chosen = suites.filter((suite) => runsOn(major, suite))
    if (chosen.length === 0)
      throw new Error(`None of these suites is published for Node ${major}. Use --only, without --write.`)
    return [major, chosen] as const
  })

  return {
    runs: new Map(runs),
    rounds: Math.ceil(positive('rounds', values.rounds, quick ? 1 : 30)),
    starts: profile ? 1 : Math.ceil(positive('starts', values.starts, 2)),
    length: positive('length', values.length, quick ? 0.1 : 1),
    warmUp: !quick,
    profile,
    docs: write ? resolve(values.docs ?? join(import.meta.dirname, '../../../docs')) : undefined,
  }
}

function positive(option: string, text: string | undefined, fallback: number): number {
  const value = Number(text ?? fallback)
  if (value > 0 && Number.isFinite(value)) return value
  throw new Error(`--${option} takes a number above 0, not "${text}".`)
}

/** A whole name selects only that suite, although `scope` is also a word of `scope-memory`. */
function named(all: readonly Suite[], words: string[]): Suite[] {
  const chosen = words.flatMap((word) => {
    const found =
      all.find(({ name }) => name === word) ?? all.filter(({ name }) => name.split('-').includes(word))
    if (Array.isArray(found) && found.length === 0)
      throw new Error(`No suite is named "${word}". See --help.`)
    return found
  })
  return all.filter((suite) => chosen.includes(suite))
}

function withContenders(suites: readonly Suite[], names: string[] | undefined): readonly Suite[] {
  if (!names) return suites
  const known = suites.flatMap(({ contenders }) => contenders.map(({ name }) => name))
  const unknown = names.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`These suites have no contender named "${unknown}". See --help.`)
  return suites
    .map((suite) => ({ ...suite, contenders: suite.contenders.filter(({ name }) => names.includes(name)) }))
    .filter(({ contenders }) => contenders.length > 0)
}

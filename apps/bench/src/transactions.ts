// What a transaction costs through @wireup/transactions, beside the same one on the bare library.
// Usage: node apps/bench/src/transactions.ts [rounds], with a server in WIREUP_TEST_POSTGRES_URL. It writes nothing.
import { createContainer, factory, token } from '@wireup/core'
import { level, ratio } from './harness/statistics.ts'
import { type Subject, subjects } from './subjects/transactions.ts'

const TRANSACTIONS_IN_A_ROUND = 200
const WARM_UP_ROUNDS = 5

type Sample = Record<'time' | 'cpu', { value: number }>

/** Microseconds for each call, one after another. */
async function round(transact: () => Promise<unknown>): Promise<Sample> {
  const [start, before] = [performance.now(), process.cpuUsage()]
  for (let count = 0; count < TRANSACTIONS_IN_A_ROUND; count++) await transact()
  const { user, system } = process.cpuUsage(before)
  return {
    time: { value: ((performance.now() - start) * 1000) / TRANSACTIONS_IN_A_ROUND },
    cpu: { value: (user + system) / TRANSACTIONS_IN_A_ROUND },
  }
}

async function measure<Tx>(subject: Subject<Tx>, rounds: number): Promise<string[]> {
  const key = token<Tx>('Tx')
  const tx = factory(subject.transaction, { as: key, deps: [], lifetime: 'scoped', close: 'before-response' })
  await using container = createContainer({ injectables: [tx] })
  const wired = (work: (tx: Tx) => Promise<unknown>): Promise<unknown> =>
    container.scope(async (scope) => work(await scope.getAsync(key)))

  for (const transact of [subject.bare, wired]) await prove(subject, transact)
  const work = (tx: Tx): Promise<unknown> => subject.query(tx, 'select 1')
  const samples: [Sample, Sample][] = []
  for (let index = 0; index < WARM_UP_ROUNDS + rounds; index++) {
    samples.push([await round(() => subject.bare(work)), await round(() => wired(work))])
  }

  return (['time', 'cpu'] as const).flatMap((what) => {
    const bare = samples.slice(WARM_UP_ROUNDS).map(([sample]) => sample[what])
    const ours = samples.slice(WARM_UP_ROUNDS).map(([, sample]) => sample[what])
    const { median, low, high } = ratio(ours, bare)
    const share = `${median.toFixed(2)} (${low.toFixed(2)} to ${high.toFixed(2)})`
    return [level(bare).median.toFixed(0), level(ours).median.toFixed(0), share]
  })
}

/** Two queries have one transaction's id only inside a transaction. */
async function prove<Tx>({ name, query }: Subject<Tx>, transact: Subject<Tx>['bare']): Promise<void> {
  const ids = new Set<string>()
  const note = async (tx: Tx): Promise<unknown> =>
    ids.add(JSON.stringify(await query(tx, 'select txid_current()::text')))
  for (let count = 0; count < 2; count++) await transact((tx) => note(tx).then(() => note(tx)))
  if (ids.size !== 2) throw new Error(`${name} ran two transactions with ${ids.size} ids.`)
}

const url = process.env.WIREUP_TEST_POSTGRES_URL
const rounds = Number(process.argv[2] ?? 30)
if (!url || !(rounds >= 1)) {
  console.error(
    'Usage: node apps/bench/src/transactions.ts [rounds], with a server in WIREUP_TEST_POSTGRES_URL.',
  )
  process.exit(1)
}

console.log('| Library | Bare, µs | Wireup, µs | Ratio | Bare, µs of CPU | Wireup, µs of CPU | Ratio |')
console.log('|---|--:|--:|--:|--:|--:|--:|')
for await (const subject of subjects(url)) {
  try {
    console.log(`| ${[subject.name, ...(await measure(subject, rounds))].join(' | ')} |`)
  } finally {
    await subject.end()
  }
}

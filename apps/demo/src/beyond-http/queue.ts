import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { type Config, type Container, config, worker } from '@wireup/core'
import { Queue, UnrecoverableError, Worker } from 'bullmq'
import { Redis, type RedisOptions } from 'ioredis'
import { z } from 'zod'
import type { Settings } from '../config.ts'
import { parse, transferOrder, userName } from '../ledger/input.ts'
import { Refusal } from '../ledger/refusal.ts'
import type { Transfer } from '../ledger/transfers.ts'
import { transferAs } from './as-user.ts'

const transferJob = z.object({ user: userName, order: transferOrder })
type TransferJob = z.output<typeof transferJob>

/** The waits double from half a second and add up to 68 minutes, which outlasts a restart or a failover. */
const RETRIES = { attempts: 14, backoff: { type: 'exponential', delay: 500 } }

const DAY_IN_SECONDS = 86_400
/** Redis forgets a finished job once it is this old, or once this many newer ones have finished. */
const RETENTION = {
  removeOnComplete: { age: DAY_IN_SECONDS, count: 1000 },
  removeOnFail: { age: 14 * DAY_IN_SECONDS, count: 10_000 },
}

/** Leaves a transfer for a worker, and gives the id of its job. */
export async function enqueue(
  container: Container,
  user: string,
  input: unknown,
): Promise<string | undefined> {
  // A job runs again if its worker dies just after the commit. With a key, the money still moves once.
  const order = { key: randomUUID(), ...parse(transferOrder, input) }
  const settings = container.get(config<Settings['queue']>('queue'))
  const connection = await connect(settings)
  const queue = new Queue<TransferJob>(settings.name, { connection })
  try {
    return (await queue.add('transfer', { user, order }, RETRIES)).id
  } finally {
    await queue.close()
    connection.disconnect()
  }
}

/** Runs each job in a scope of its own. When it stops, it takes no more jobs, and waits for those that are running. */
const consumer = worker(async function* (container: Container, queue: Config<'queue', Settings['queue']>) {
  async function run({ data }: { data: unknown }): Promise<Transfer> {
    try {
      const { user, order } = parse(transferJob, data)
      return await transferAs(container, user, order)
    } catch (error) {
      // It has been rolled back. BullMQ will try it again, unless the answer would be the same.
      throw error instanceof Refusal ? new UnrecoverableError(error.message) : error
    }
  }

  const connection = await connect(queue, { maxRetriesPerRequest: null })
  const jobs = new Worker(queue.name, run, { connection, concurrency: 5, ...RETENTION })
    .on('completed', (job, transfer) => console.log(`Job ${job.id} made transfer ${transfer.id}.`))
    .on('failed', (job, error) => console.error(`Job ${job?.id} failed: ${error.message}`))
    .on('error', (error) => console.error(error.message))
  try {
    yield
    // A job that outlasts `closeTimeout` is rolled back. It fails, and so goes back on the queue.
    await jobs.close()
  } finally {
    connection.disconnect()
  }
})

/** Starts the consumer in a child container, so that no other command runs it. Closing either container stops it. */
export async function startWorker(container: Container): Promise<AsyncDisposable> {
  requireSharedLedger(container)
  const child = container.child({ injectables: [consumer] })
  await child.start()
  return child
}

function requireSharedLedger(container: Container): void {
  if (container.get(config<Settings['database']>('database')).url) return
  throw new Error(
    'A worker needs DATABASE_URL. Without it, real jobs would be marked as done in a ledger that no other process can see.',
  )
}

async function connect(
  { url }: Settings['queue'],
  options: Pick<RedisOptions, 'maxRetriesPerRequest'> = {},
): Promise<Redis> {
  if (!url) throw new Error('The queue needs Redis. Set REDIS_URL to its address.')
  const connection = new Redis(url, options)
  try {
    await once(connection, 'ready')
  } catch (cause) {
    // Left alone, it would go on trying for ever.
    connection.disconnect()
    throw new Error(`Could not use the Redis at REDIS_URL: ${(cause as Error).message}`, { cause })
  }
  return connection
}

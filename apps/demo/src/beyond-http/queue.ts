import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { type Container, config } from '@wireup/core'
import { Queue, UnrecoverableError, Worker } from 'bullmq'
import { Redis, type RedisOptions } from 'ioredis'
import type { Settings } from '../config.ts'
import { parse, type TransferOrder, transferOrder } from '../ledger/input.ts'
import { Refusal } from '../ledger/refusal.ts'
import type { Transfer } from '../ledger/transfers.ts'
import { transferAs } from './as-user.ts'

interface TransferJob {
  user: string
  order: TransferOrder
}

/** Leaves a transfer for a worker, and gives the id of its job. */
export async function enqueue(
  container: Container,
  user: string,
  input: unknown,
): Promise<string | undefined> {
  // A job runs again if its worker dies just after the commit. With a key, the money still moves once.
  const order = { key: randomUUID(), ...parse(transferOrder, input) }
  const { name, connection } = await connect(container)
  const queue = new Queue<TransferJob>(name, { connection })
  try {
    const retries = { attempts: 5, backoff: { type: 'exponential', delay: 200 } }
    return (await queue.add('transfer', { user, order }, retries)).id
  } finally {
    await queue.close()
    connection.disconnect()
  }
}

/** Runs each job in a scope of its own. Disposing the result takes no more jobs, and waits for those in hand. */
export async function startWorker(container: Container): Promise<AsyncDisposable> {
  await container.start()
  const { name, connection } = await connect(container, { maxRetriesPerRequest: null })

  async function run({ data }: { data: TransferJob }): Promise<Transfer> {
    try {
      return await transferAs(container, data.user, data.order)
    } catch (error) {
      // It has been rolled back. BullMQ will try it again, unless the answer would be the same.
      throw error instanceof Refusal ? new UnrecoverableError(error.message) : error
    }
  }

  const worker = new Worker(name, run, { connection, concurrency: 5 })
    .on('completed', (job, transfer) => console.log(`Job ${job.id} made transfer ${transfer.id}.`))
    .on('failed', (job, error) => console.error(`Job ${job?.id} failed: ${error.message}`))
    .on('error', (error) => console.error(error.message))

  return {
    async [Symbol.asyncDispose](): Promise<void> {
      await worker.close()
      connection.disconnect()
    },
  }
}

async function connect(
  container: Container,
  options: Pick<RedisOptions, 'maxRetriesPerRequest'> = {},
): Promise<{ name: string; connection: Redis }> {
  const { url, name } = container.get(config<Settings['queue']>('queue'))
  if (!url) throw new Error('The queue needs Redis. Set REDIS_URL to its address.')
  const connection = new Redis(url, options)
  try {
    await once(connection, 'ready')
  } catch (cause) {
    // Left alone, it would go on trying for ever.
    connection.disconnect()
    throw new Error(`Could not use the Redis at REDIS_URL: ${(cause as Error).message}`, { cause })
  }
  return { name, connection }
}

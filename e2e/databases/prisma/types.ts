import { type TransactionOf, transaction } from '@wireup/transactions/prisma'
import type { Prisma, PrismaClient } from './generated/client.ts'

declare const prisma: PrismaClient

export const plain: AsyncGenerator<Prisma.TransactionClient> = transaction(prisma, {
  timeout: 30_000,
  isolationLevel: 'Serializable',
})

// @ts-expect-error Prisma spells it with a capital.
transaction(prisma, { isolationLevel: 'serializable' })

const extended = prisma.$extends({ model: { note: { hello: () => 'hello' } } })
export const withExtensions: AsyncGenerator<TransactionOf<typeof extended>> = transaction(extended)

declare const tx: TransactionOf<typeof extended>
export const greeting: string = tx.note.hello()
// @ts-expect-error The schema has no such model.
tx.missing

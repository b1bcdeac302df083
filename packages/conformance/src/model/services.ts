import {
  type Container,
  createContainer,
  currentScope,
  factory,
  type Scope,
  scopeToken,
  token,
} from '@wireup/core'
import { History, type Owner } from './history.ts'

/** Lets everybody through, unless it has been shut. */
export class Gate {
  #shut: PromiseWithResolvers<void> | undefined

  shut(): void {
    this.#shut ??= Promise.withResolvers()
  }

  open(): void {
    this.#shut?.resolve()
    this.#shut = undefined
  }

  async pass(): Promise<void> {
    await this.#shut?.promise
  }
}

/** What the services of one run write to, and how they behave. */
export class World {
  readonly history: History = new History()
  readonly commits: Gate = new Gate()
  readonly cleanups: Gate = new Gate()
  commitsBreak = false
  cleanupsDo: 'nothing' | 'throw' | 'call fail' = 'nothing'
}

/** A `before-response` resource. It has no owner until an actor takes it, and then no other. */
export class Transaction {
  owner: Owner | undefined

  constructor(readonly world: World) {}

  takeFor(owner: Owner): void {
    const { history } = this.world
    if (!this.owner) history.note(owner, 'opened')
    else if (this.owner !== owner)
      history.note(owner, 'fault', { detail: `${owner} got the transaction of ${this.owner}` })
    this.owner ??= owner
  }
}

/** Depends on the transaction, and has a cleanup. */
export interface Books {
  readonly transaction: Transaction
}
export const Books = token<Books>('Books')

/** Scoped, and so shared by all units. It keeps the scope that was current when it was built. */
export class Shared {
  readonly scope: Scope = currentScope()
}

/** A transient resource. */
export interface Lock {
  isHeld: boolean
}
export const Lock = token<Lock>('Lock')

export const Tenant = scopeToken<string>('Tenant')

async function* transact(world: World): AsyncGenerator<Transaction> {
  const transaction = new Transaction(world)
  const { history } = world
  try {
    yield transaction
  } catch (error) {
    if (transaction.owner) history.note(transaction.owner, 'rolled back')
    throw error
  }
  const { owner } = transaction
  if (!owner) return
  history.note(owner, 'commit began')
  await world.commits.pass()
  history.note(owner, world.commitsBreak ? 'commit failed' : 'committed')
  if (world.commitsBreak) throw new Error('The commit failed.')
}

async function* keepBooks(transaction: Transaction): AsyncGenerator<Books> {
  const scope = currentScope()
  try {
    yield { transaction }
  } catch (error) {
    if (transaction.owner) transaction.world.history.note(transaction.owner, 'cleanup ended')
    throw error
  }
  const { owner, world } = transaction
  if (!owner) return
  const { history } = world
  history.note(owner, 'cleanup began')
  await world.cleanups.pass()
  history.note(owner, 'cleanup ended')
  if (world.cleanupsDo === 'nothing') return
  const error = new Error('The books do not balance.')
  history.note(owner, world.cleanupsDo === 'throw' ? 'cleanup threw' : 'cleanup called fail')
  if (world.cleanupsDo === 'throw') throw error
  scope.fail(error)
}

function* lock(): Generator<Lock> {
  const value = { isHeld: true }
  try {
    yield value
  } finally {
    value.isHeld = false
  }
}

/** It serves one run after another. To close it is to close by force whatever is still waiting for a move. */
export function modelContainer(current: () => World): Container {
  return createContainer({
    closeTimeout: 5,
    onError() {},
    injectables: [
      factory(
        async function* () {
          yield* transact(current())
        },
        { as: Transaction, deps: [], lifetime: 'scoped', close: 'before-response' },
      ),
      factory(keepBooks, { as: Books, deps: [Transaction], lifetime: 'scoped' }),
      factory(Shared, { deps: [], lifetime: 'scoped' }),
      factory(lock, { as: Lock, deps: [], lifetime: 'transient' }),
      Tenant,
    ],
  })
}

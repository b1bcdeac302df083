import { type Container, keyOf, type Scope } from '@wireup/core'
import type { CurrentUser } from '../ledger/current-user.ts'
import { parse, transferOrder } from '../ledger/input.ts'
import { type Transfer, TransferService } from '../ledger/transfers.ts'
import { UserService } from '../ledger/users.ts'

/** Runs some work in a scope of its own, for a user. It is committed when this resolves, and not otherwise. */
export function asUser<T>(
  container: Container,
  name: string | null | undefined,
  work: (scope: Scope) => T | Promise<T>,
): Promise<T> {
  return container.scope(async (scope) => {
    const users = await scope.getAsync(UserService)
    scope.set(keyOf<CurrentUser>(), await users.identify(name))
    return work(scope)
  })
}

/** Makes one transfer, in a transaction of its own. */
export function transferAs(container: Container, name: string, order: unknown): Promise<Transfer> {
  return asUser(container, name, async (scope) => {
    const transfers = await scope.getAsync(TransferService)
    return transfers.send(parse(transferOrder, order))
  })
}

import type { InjectedFunction } from '../providers/injected-function.ts'
import type { Pending } from '../resolvers/pending.ts'
import type { BaseScope } from './base-scope.ts'

/** What it takes to call a function with injected parameters. */
export type Call = Pick<InjectedFunction, 'target' | 'own' | 'handler'>

/** Calls a function with as many of its caller's arguments as it declares, and then the injected values. */
export function applyCall(
  { target, own, handler }: Call,
  self: unknown,
  args: unknown[],
  values: unknown[],
): unknown {
  if (handler) return target.call(values[0], args)
  // The common lengths are spelt out, so that a call needs no further array.
  switch (own) {
    case 0:
      return target.apply(self, values)
    case 1:
      return target.call(self, args[0], ...values)
    case 2:
      return target.call(self, args[0], args[1], ...values)
    case 3:
      return target.call(self, args[0], args[1], args[2], ...values)
    default:
      return target.call(self, ...Array.from({ length: own }, (_, index) => args[index]), ...values)
  }
}

/** Like `applyCall`, and keeps the scope open until the call has settled. */
export function callInScope(
  scope: BaseScope,
  call: Call,
  self: unknown,
  args: unknown[],
  values: unknown[],
): unknown {
  // A function that runs for the life of the process must not keep its container from closing.
  if (scope.shared) return applyCall(call, self, args, values)
  let result: unknown
  scope.hold()
  try {
    result = applyCall(call, self, args, values)
  } finally {
    if (!(result instanceof Promise)) scope.release()
  }
  if (!(result instanceof Promise)) return result
  // A new promise, so that a rejection which the caller ignores is still an unhandled one.
  return result.then(
    (value: unknown) => {
      scope.release()
      return value
    },
    (error: unknown) => {
      scope.release()
      throw error
    },
  )
}

/**
 * `callInScope`, once the values have arrived. It awaits a promise, so that the function runs in its caller's async
 * context, and not in that of whoever began the last build. `name` is the function's, for an error.
 */
export async function callLater(
  scope: BaseScope,
  call: Call,
  self: unknown,
  args: unknown[],
  values: Pending,
  name: string,
): Promise<unknown> {
  scope.hold()
  try {
    const arrived = await values.toPromise()
    // The scope may have been closed by force while a dependency was on its way.
    scope.assertOpen(name)
    const result = applyCall(call, self, args, arrived as unknown[])
    return result instanceof Promise && !scope.shared ? await result : result
  } finally {
    scope.release()
  }
}

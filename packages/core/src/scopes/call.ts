// The ways in which a scope calls user code.

import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import { IS_AMBIENT } from '../resolvers/flags.ts'
import { Pending } from '../resolvers/pending.ts'
import { CallContext } from './call-context.ts'
import { closeAndWait } from './close.ts'
import type { Call, LiveScope } from './contract.ts'
import { settleHere } from './settle-here.ts'
import type { Scope } from './types.ts'

/** Runs `fn` with a scope ambient, and closes the scope when it settles: as a failure if it threw. */
export async function runAndClose<T>(scope: LiveScope, fn: (scope: Scope) => T): Promise<Awaited<T>> {
  let result: Awaited<T>
  try {
    result = await scope.enter(() => settleHere(fn(scope)))
  } catch (error) {
    scope.life.fail(error, 'thrown')
    await closeAndWait(scope)
    throw error
  }
  await scope.close()
  return result
}

/** Does `scope.unit`, for the scope or unit that it is called in. */
export async function runUnit<T>(opener: LiveScope, fn: (unit: Scope) => T): Promise<Awaited<T>> {
  const { outer } = opener
  outer.assertOpen('a unit of work')
  const extras = outer.needExtras()
  extras.units ??= new Set()
  const unit = outer.owner.openUnit(opener)
  extras.units.add(unit.life)
  outer.hold()
  try {
    return await runAndClose(unit, fn)
  } finally {
    extras.units.delete(unit.life)
    outer.release()
  }
}

/** Runs `fn` in a context of its own, which shows whether the commit has to wait for it, and to fail with it. */
export function asCall<T>(scope: LiveScope, fn: () => T): T {
  return scope.run(() => new CallContext('call').run(fn))
}

/** Runs user code as a part of a scope's work: it keeps the scope open, and its error is one that `threw`. */
export function joinWork<T>(scope: LiveScope, fn: () => T): T {
  const failed = (error: unknown): void => {
    scope.threw(error)
    scope.release()
  }
  scope.hold()
  let result: unknown
  try {
    const work = (): unknown => settleHere(fn())
    result = scope.mayCommit ? asCall(scope, work) : scope.run(work)
  } catch (error) {
    failed(error)
    throw error
  }
  if (result instanceof Promise) result.then(() => scope.release(), failed)
  else scope.release()
  return result as T
}

/**
 * Calls a function with its caller's arguments, then the entry's values. The scope is ambient, and open until the
 * call has settled. It makes no promise unless a dependency or the function does.
 */
export function invokeInScope(
  asked: LiveScope,
  entry: Node,
  call: Call,
  self: unknown,
  args: unknown[],
  now: boolean,
): unknown {
  if (!asked.isAmbient()) return asked.run(invokeInScope.bind(undefined, asked, entry, call, self, args, now))
  const scope = asked.currentUnit() ?? asked
  const values = scope.resolve(entry, now, IS_AMBIENT) as unknown[] | Pending
  let result: unknown
  // A function that runs for the life of the process must not keep its container from closing.
  if (!scope.shared) scope.hold()
  try {
    result =
      values instanceof Pending
        ? applyLater(scope, entry, call, self, args, values)
        : applyAndSettle(call, self, args, values)
  } finally {
    if (!(result instanceof Promise || scope.shared)) scope.release()
  }
  if (!(result instanceof Promise) || scope.shared) return result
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

/** It awaits a promise, so that the function runs in its caller's context, and not in that of the last build. */
async function applyLater(
  scope: LiveScope,
  entry: Node,
  call: Call,
  self: unknown,
  args: unknown[],
  values: Pending,
): Promise<unknown> {
  scope.hold()
  try {
    const arrived = await values.toPromise()
    // The scope may have been closed by force while a dependency was on its way.
    scope.assertOpen(entry.recipe.name)
    return applyAndSettle(call, self, args, arrived as unknown[])
  } finally {
    scope.release()
  }
}

function applyAndSettle(call: Call, self: unknown, args: unknown[], values: unknown[]): unknown {
  const result = applyCall(call, self, args, values)
  // What it was given and hands back, such as Fastify's reply, is no work of its own.
  return call.constructs || args.includes(result) || values.includes(result) ? result : settleHere(result)
}

/** Calls a function with as many of its caller's arguments as it declares, and then the injected values. */
export function applyCall(
  { target, own, handler }: Call,
  self: unknown,
  args: unknown[],
  values: unknown[],
): unknown {
  if (handler) return target.call(values[0], args)
  // The common lengths are spelt out, as a further array or a spread costs several times as much as the call.
  if (own === 1) return callAfterOne(target, self, args[0], values)
  if (own === 2) return callAfterTwo(target, self, args[0], args[1], values)
  if (own === 0) return target.apply(self, values)
  if (own === 3) return target.call(self, args[0], args[1], args[2], ...values)
  return target.call(self, ...Array.from({ length: own }, (_, index) => args[index]), ...values)
}

function callAfterOne(target: Callable, self: unknown, a: unknown, values: unknown[]): unknown {
  const { length } = values
  if (length === 1) return target.call(self, a, values[0])
  if (length === 2) return target.call(self, a, values[0], values[1])
  if (length === 3) return target.call(self, a, values[0], values[1], values[2])
  if (length === 4) return target.call(self, a, values[0], values[1], values[2], values[3])
  return target.call(self, a, ...values)
}

function callAfterTwo(target: Callable, self: unknown, a: unknown, b: unknown, values: unknown[]): unknown {
  const { length } = values
  if (length === 1) return target.call(self, a, b, values[0])
  if (length === 2) return target.call(self, a, b, values[0], values[1])
  if (length === 3) return target.call(self, a, b, values[0], values[1], values[2])
  if (length === 4) return target.call(self, a, b, values[0], values[1], values[2], values[3])
  return target.call(self, a, b, ...values)
}

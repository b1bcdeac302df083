import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import type { Site } from '../providers/site.ts'
import { Pending } from '../resolvers/pending.ts'
import type { BaseScope } from './base-scope.ts'

/** Calls a site's function with the caller's own arguments, then the injected ones. */
export function invoke(
  scope: BaseScope,
  site: Site,
  self: unknown,
  args: unknown[],
  now: boolean = false,
): unknown {
  const { target, own, handler } = site
  return callWith(scope, scope.owner.entryFor(site), now, (values) => {
    if (handler) return target.call(values[0], args)
    const all: unknown[] = []
    for (let index = 0; index < own; index++) all.push(args[index])
    for (const value of values) all.push(value)
    return target.apply(self, all)
  })
}

/**
 * Resolves an entry and hands its values to `use`, with the scope ambient, and open until `use` has
 * settled. It makes no promise unless a dependency or `use` does.
 */
export function callWith(
  scope: BaseScope,
  entry: Node,
  now: boolean,
  use: (values: unknown[]) => unknown,
): unknown {
  return scope.run(() => {
    const values = scope.resolve(entry, now) as unknown[] | Pending<unknown[]>
    if (scope.shared)
      return values instanceof Pending ? values.promise.then(({ value }) => use(value)) : use(values)
    let result: unknown
    scope.hold()
    try {
      result =
        values instanceof Pending
          ? values.promise.then(({ value }) => resume(scope, entry, value, use))
          : use(values)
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
  })
}

function resume(
  scope: BaseScope,
  entry: Node,
  values: unknown[],
  use: (values: unknown[]) => unknown,
): unknown {
  // The scope may have been closed by force while a dependency was on its way.
  scope.assertOpen(entry.recipe.name)
  return use(values)
}

/** Gives a wrapper the name of the site's function, and a `length` that counts only the caller's parameters. */
export function imitate(site: Site, wrapper: Callable, length: number = site.own): Callable {
  return Object.defineProperties(wrapper, { name: { value: site.name }, length: { value: length } })
}

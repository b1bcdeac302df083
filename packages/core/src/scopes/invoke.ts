import type { Callable } from '../providers/parameters.ts'
import type { Site } from '../providers/site.ts'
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
  return scope.callWith(scope.owner.entryFor(site), now, (values) => {
    if (handler) return target.call(values[0], args)
    const all: unknown[] = []
    for (let index = 0; index < own; index++) all.push(args[index])
    for (const value of values) all.push(value)
    return target.apply(self, all)
  })
}

/** Gives a wrapper the name of the site's function, and a `length` that counts only the caller's parameters. */
export function imitate(site: Site, wrapper: Callable, length: number = site.own): Callable {
  return Object.defineProperties(wrapper, { name: { value: site.name }, length: { value: length } })
}

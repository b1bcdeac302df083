import { missProblem } from '../advice/problems.ts'
import { didYouMean } from '../errors/near-miss.ts'
import { refuse, WireupError } from '../errors/wireup-error.ts'
import type { Graph } from '../graph/graph.ts'
import { needOf } from '../keys/dependency.ts'
import type { Override as OverrideRecord } from '../matching/match.ts'
import { find, pathsIn, pathsOf } from '../providers/config.ts'
import type { Recipe } from '../providers/recipe.ts'
import { isPromise } from '../resolvers/pending.ts'
import type { ContainerLifecycle } from './lifecycle.ts'
import type { Override } from './types.ts'

/** Puts an override in force, until its handle is restored or `during` has finished. */
export function override(
  container: ContainerLifecycle,
  key: unknown,
  value: unknown,
  during?: () => unknown,
): unknown {
  const handle = handleFor(container, recordFor(container, key, value))
  if (!during) return handle
  let result: unknown
  try {
    result = during()
  } finally {
    if (!isPromise(result)) handle.restore()
  }
  return isPromise(result) ? result.finally(handle.restore) : result
}

function handleFor(container: ContainerLifecycle, record: OverrideRecord | undefined): Override {
  let restored: Promise<void> = Promise.resolve()
  const restore = (): Promise<void> => {
    if (record) restored = container.removeOverride(record)
    // The handle often outlives the override, and must not keep the fake.
    record = undefined
    return restored
  }
  if (record) container.addOverride(record)
  return { restore, [Symbol.dispose]: restore, [Symbol.asyncDispose]: restore }
}

function recordFor(container: ContainerLifecycle, dependency: unknown, value: unknown): OverrideRecord {
  const need = needOf(dependency)
  const path = need.config
  if (need.lazy || (path !== undefined && pathsIn(path)[0] !== path)) {
    throw new WireupError(
      'INVALID_ARGUMENT',
      "override takes one key, qualified(key, 'name'), all(key), byQualifier(key) or config('a.path').",
    )
  }
  const { graph } = container.wiring
  const { matcher } = graph
  const match = matcher.match({ ...need, optional: false })
  // A config path that is not set may be one that an optional parameter reads, unless it looks like a slip.
  if ('miss' in match && (match.miss !== 'config' || isSlip(match.path, graph))) {
    const asker: Recipe = { kind: 'look-up', name: 'override(…)', parameters: [need] }
    refuse([missProblem(match, need, [asker], matcher, true)])
  }
  return matcher.overrideOf(need, value)
}

function isSlip(path: string, { matcher, nodes }: Graph): boolean {
  const isRead = [...nodes.values()].some(({ inputs }) =>
    inputs.some(({ parameter }) => parameter.config?.includes(path)),
  )
  const start = path.lastIndexOf('.') + 1
  const siblings = pathsOf(start ? find(matcher.config, path.slice(0, start - 1))?.value : matcher.config)
  return !isRead && didYouMean(path.slice(start), siblings) !== ''
}

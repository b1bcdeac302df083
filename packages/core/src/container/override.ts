import type { Override as OverrideRecord } from '../matching/match.ts'
import { type Member, withDescendants } from '../overrides/member.ts'
import { Overrides } from '../overrides/overrides.ts'
import { readOverride } from '../overrides/read-override.ts'
import { settleHere } from '../scopes/settle-here.ts'
import type { Family } from './family.ts'
import { Deadline, type Timed } from './time-limit.ts'
import type { Override } from './types.ts'

type Overridable = Member & Timed & { readonly family: Family }

/** Puts an override in force, until its handle is restored or `during` has finished. */
export function override(
  container: Overridable,
  key: unknown,
  value: unknown,
  during?: () => unknown,
): unknown {
  const handle = begin(container, readOverride(container.graph, key, value))
  if (!during) return handle
  let result: unknown
  try {
    result = settleHere(during())
  } finally {
    if (!(result instanceof Promise)) handle.restore()
  }
  return result instanceof Promise ? result.finally(handle.restore) : result
}

function begin(container: Overridable, record: OverrideRecord | undefined): Override {
  const { family } = container
  family.overrides ??= new Overrides(family.discards)
  if (record) family.overrides.add(container, record)
  let restored: Promise<void> = Promise.resolve()
  const restore = (): Promise<void> => {
    if (record) restored = end(container, record)
    // The handle often outlives the override, and must not keep the fake.
    record = undefined
    return restored
  }
  return { restore, [Symbol.dispose]: restore, [Symbol.asyncDispose]: restore }
}

async function end(container: Overridable, record: OverrideRecord): Promise<void> {
  const deadline = new Deadline(container.settings.closeTimeout)
  const closing = container.family.overrides?.remove(container, record)
  if (!closing || (await deadline.isMetBy(closing))) return
  await deadline.skipStuckCleanups(container, closing, () =>
    withDescendants<Member>(container).map(({ root }) => root),
  )
}

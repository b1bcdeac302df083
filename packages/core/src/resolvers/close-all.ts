import { isPromise } from './pending.ts'
import type { Failure, Resource } from './resource.ts'

/** Who a run of cleanups is for. `failure` is read anew before each one. */
export interface Closer {
  readonly failure: Failure | undefined
  cleanupFailed(error: unknown, resource: Resource): void
}

/** Empties the list from its end, one at a time. It never throws, and makes a promise only if a cleanup does. */
export function closeAll(resources: Resource[], closer: Closer): Promise<void> | undefined {
  for (let resource = resources.pop(); resource; resource = resources.pop()) {
    const { failure } = closer
    try {
      const result = resource.close(failure)
      if (isPromise(result)) return closeRest(result, resource, failure, resources, closer)
      resource.verify?.(result)
    } catch (error) {
      blame(error, resource, failure, closer)
    }
  }
  return undefined
}

async function closeRest(
  closing: Promise<unknown>,
  resource: Resource,
  failure: Failure | undefined,
  rest: Resource[],
  closer: Closer,
): Promise<void> {
  try {
    const result = await closing
    const stopping = resource.verify?.(result)
    if (stopping) await stopping
  } catch (error) {
    blame(error, resource, failure, closer)
  }
  const others = closeAll(rest, closer)
  if (others) await others
}

// Passing on the error that was thrown in is how a generator ends normally after a failure.
function blame(error: unknown, resource: Resource, failure: Failure | undefined, closer: Closer): void {
  if (!failure || error !== failure.error) closer.cleanupFailed(error, resource)
}

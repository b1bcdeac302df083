import { isPromise } from './pending.ts'
import type { Failure, Resource } from './resource.ts'

/** Who a run of cleanups is for. `failure` is read anew before each one. */
export interface Closer {
  readonly failure: Failure | undefined
  cleanupFailed(error: unknown, resource: Resource): void
  /** Called once, after the last one. It may be called before `run` returns. */
  cleanupsDone(): void
}

/** Closes a list of resources from its end, one at a time. It never throws, and makes no promise of its own. */
export class Cleanup {
  /** The resource whose cleanup is being awaited. */
  declare current: Resource | undefined
  declare private readonly resources: Resource[]
  declare private readonly closer: Closer

  constructor(resources: Resource[], closer: Closer) {
    this.current = undefined
    this.resources = resources
    this.closer = closer
  }

  run(): void {
    const { resources, closer } = this
    this.current = undefined
    for (let resource = resources.pop(); resource; resource = resources.pop()) {
      const { failure } = closer
      try {
        const result = resource.close(failure)
        if (isPromise(result)) {
          this.waitFor(result, resource, failure)
          return
        }
        resource.verify?.(result)
      } catch (error) {
        this.blame(error, resource, failure)
      }
    }
    closer.cleanupsDone()
  }

  /** Gives up on the cleanup that is being awaited, and goes on with the rest. */
  skip(): void {
    if (this.current) this.run()
  }

  private waitFor(closing: Promise<unknown>, resource: Resource, failure: Failure | undefined): void {
    this.current = resource
    const failed = (error: unknown): void => {
      this.blame(error, resource, failure)
      if (this.current === resource) this.run()
    }
    Promise.resolve(closing).then((result) => {
      try {
        const stopping = resource.verify?.(result)
        if (stopping) return void stopping.catch(failed)
      } catch (error) {
        return failed(error)
      }
      if (this.current === resource) this.run()
    }, failed)
  }

  // Passing on the error that was thrown in is how a generator ends normally after a failure.
  private blame(error: unknown, resource: Resource, failure: Failure | undefined): void {
    if (!failure || error !== failure.error) this.closer.cleanupFailed(error, resource)
  }
}

/** `cleanup.run()`, for a caller that would otherwise need a closure. */
export function runCleanup(cleanup: Cleanup): void {
  cleanup.run()
}

/** `Cleanup` as a function. It makes a promise only if a cleanup does. */
export function closeAll(
  resources: Resource[],
  closer: Omit<Closer, 'cleanupsDone'>,
): Promise<void> | undefined {
  let done: (() => void) | undefined
  const cleanup = new Cleanup(resources, {
    get failure(): Failure | undefined {
      return closer.failure
    },
    cleanupFailed: (error, resource) => closer.cleanupFailed(error, resource),
    cleanupsDone: () => done?.(),
  })
  cleanup.run()
  if (!cleanup.current) return undefined
  return new Promise((resolve) => {
    done = resolve
  })
}

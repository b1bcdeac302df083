import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import type { ResolverScope } from './contract.ts'
import { isPromise } from './pending.ts'

/** Why a scope failed. It is a box because anything can be thrown, `undefined` too. */
export interface Failure {
  readonly error: unknown
}

/** Something to close when its scope ends. */
export interface Resource {
  readonly node: Node
  /** The singleton that this belongs to, which it may be itself. */
  singleton?: Node
  close(failure: Failure | undefined): Promise<unknown> | undefined
}

export type AnyGenerator =
  Generator<unknown, unknown, undefined> | AsyncGenerator<unknown, unknown, undefined>
type Step = IteratorResult<unknown, unknown>

/** Goes by shape, since a compiler may have lowered the generator. */
export function isGeneratorObject(value: unknown): value is AnyGenerator {
  const candidate = value as Partial<AnyGenerator> | null | undefined
  return typeof candidate?.next === 'function' && typeof candidate.throw === 'function'
}

/** Takes charge of a generator that has run up to its `yield`, and gives what it yielded. */
export function keepGenerator(
  generator: AnyGenerator,
  first: Step,
  node: Node,
  scope: ResolverScope,
): unknown {
  if (first.done) throw misuse(node, 'finished without yielding')
  const { value } = first
  const claimed = claim(value)

  const finished = (step: Step): Promise<unknown> | undefined => {
    if (step.done) return undefined
    const complain = (): never => {
      throw misuse(node, 'yielded twice')
    }
    const stopped = generator.return(undefined)
    return isPromise(stopped) ? stopped.then(complain) : complain()
  }

  const close = (failure: Failure | undefined): Promise<unknown> | undefined => {
    if (claimed) claims.delete(value as object)
    const failed = (error: unknown): undefined => {
      // Passing on the error that was thrown in is how a generator ends normally after a failure.
      if (!failure || error !== failure.error) throw error
    }
    let step: Step | Promise<Step>
    try {
      step = failure ? generator.throw(failure.error) : generator.next()
    } catch (error) {
      return failed(error)
    }
    return isPromise(step) ? step.then(finished, failed) : finished(step)
  }

  scope.keep({ node, close })
  return value
}

function misuse({ recipe }: Node, what: string): WireupError {
  const source = recipe.at ? `\n  Source: ${recipe.at}` : ''
  return new WireupError(
    'INVALID_GENERATOR',
    `The generator that provides ${recipe.name} ${what}.\n  Fix: Yield the service exactly once, on every path.${source}`,
  )
}

type MaybeDisposable = Partial<Disposable & AsyncDisposable>

export function isDisposable(value: unknown): value is MaybeDisposable {
  const candidate = value as MaybeDisposable | null | undefined
  return typeof (candidate?.[Symbol.asyncDispose] ?? candidate?.[Symbol.dispose]) === 'function'
}

// The disposables that have an owner, so that a factory which hands on one of them doesn't close it as well.
const claims = new WeakSet<object>()

/** Marks a disposable as owned, and says whether it was free. */
export function claim(value: unknown): value is MaybeDisposable {
  if (!isDisposable(value) || claims.has(value)) return false
  claims.add(value)
  return true
}

export function keepDisposable(value: unknown, node: Node, scope: ResolverScope): void {
  if (!claim(value)) return
  const close = (): Promise<unknown> | undefined => {
    claims.delete(value)
    const disposeAsync = value[Symbol.asyncDispose]
    if (disposeAsync) return Promise.resolve(disposeAsync.call(value))
    const result: unknown = value[Symbol.dispose]?.()
    return isPromise(result) ? result : undefined
  }
  scope.keep({ node, close })
}

/** Who a run of cleanups is for. `failure` is read anew before each one. */
export interface Closer {
  readonly failure: Failure | undefined
  cleanupFailed(error: unknown, resource: Resource): void
}

/** Empties the list from its end, one at a time. It never throws, and makes a promise only if a cleanup does. */
export function closeAll(resources: Resource[], closer: Closer): Promise<void> | undefined {
  for (let resource = resources.pop(); resource; resource = resources.pop()) {
    const closing = resource
    try {
      const pending = closing.close(closer.failure)
      if (!pending) continue
      const next = (): Promise<void> | undefined => closeAll(resources, closer)
      return pending.then(next, (error: unknown) => {
        closer.cleanupFailed(error, closing)
        return next()
      })
    } catch (error) {
      closer.cleanupFailed(error, closing)
    }
  }
  return undefined
}

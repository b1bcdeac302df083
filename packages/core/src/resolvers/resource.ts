import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import type { Failure, Resource, ResourceOwner } from './contract.ts'
import type { AnyGenerator, GeneratorResult } from './generators.ts'
import { planOf } from './plan.ts'
import { warnIfSharedWithSingleton } from './shared-dispose.ts'
import { warnIfTransaction } from './shared-transaction.ts'

export type { Failure, Resource } from './contract.ts'

class GeneratorResource implements Resource {
  declare readonly node: Node
  declare private readonly generator: AnyGenerator
  private readonly claimed: object | undefined = undefined

  constructor(node: Node, generator: AnyGenerator, value: unknown) {
    this.node = node
    this.generator = generator
    if (node.recipe.neverCloses) claimUnseen(value)
    else if (givesDisposable(node, value) && claim(value)) this.claimed = value
  }

  close(failure: Failure | undefined): GeneratorResult | Promise<GeneratorResult> {
    if (this.claimed) claims.delete(this.claimed)
    return failure ? this.generator.throw(failure.error) : this.generator.next()
  }

  verify(result: GeneratorResult): Promise<unknown> | undefined {
    if (result.done) return undefined
    const complain = (): never => {
      throw misuse(this.node, 'yielded twice')
    }
    const stopped = this.generator.return(undefined)
    return 'then' in stopped ? stopped.then(complain) : complain()
  }
}

/** Takes charge of a generator that has run up to its `yield`, and gives what it yielded. */
export function keepGenerator(
  generator: AnyGenerator,
  first: GeneratorResult,
  node: Node,
  scope: ResourceOwner,
): unknown {
  if (first.done) throw misuse(node, 'finished without yielding')
  if (node.lifetime === 'singleton') warnIfTransaction(generator, node)
  scope.keep(new GeneratorResource(node, generator, first.value))
  return first.value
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

function givesDisposable(node: Node, value: unknown): boolean {
  const { findDispose } = planOf(node)
  return findDispose ? typeof findDispose(value) === 'function' : isDisposable(value)
}

// The disposables that have an owner, so that a factory which hands on one of them doesn't close it as well.
const claims = new WeakSet<object>()

/** Marks a disposable as owned, and says whether it was free. */
export function claim(value: unknown): value is MaybeDisposable {
  if (!isDisposable(value) || claims.has(value)) return false
  claims.add(value)
  return true
}

/** Marks a value as owned for good, without looking at it: it may be a proxy that refuses to be asked. */
function claimUnseen(value: unknown): void {
  if (Object(value) === value) claims.add(value as object)
}

/** Whether disposing a decorator's result would dispose its inner value: it is a proxy, heir or copy of that. */
function disposesThrough(wrapper: unknown, inner: unknown): boolean {
  if (!isDisposable(wrapper) || !isDisposable(inner)) return false
  const method = Symbol.asyncDispose in wrapper ? Symbol.asyncDispose : Symbol.dispose
  if (Object.hasOwn(wrapper, method) && wrapper[method] === inner[method]) return true
  return Object.hasOwn(wrapper, method) === Object.hasOwn(inner, method) && seesThrough(wrapper, inner)
}

// Nothing else tells a proxy from another instance of the same class.
function seesThrough(wrapper: object, inner: object): boolean {
  const probe = Symbol()
  const seen = Reflect.defineProperty(inner, probe, { configurable: true }) && probe in wrapper
  Reflect.deleteProperty(inner, probe)
  return seen
}

/** Has a scope dispose of what a constructor or factory made of `args`, if that needs it. Gives the value back. */
export function keepValue(
  value: unknown,
  node: Node,
  scope: ResourceOwner,
  args: readonly unknown[],
): unknown {
  const { inner, parts, neverCloses } = node.recipe
  if (neverCloses && !parts) claimUnseen(value)
  else if (givesDisposable(node, value)) {
    if (!inner || !disposesThrough(value, args[0])) keepDisposable(value, node, scope)
  } else if (parts) {
    for (const part of parts) keepDisposable((value as Record<string, unknown>)?.[part], node, scope)
  }
  return value
}

/** Has a scope dispose of a value, unless it needs none or has an owner. */
export function keepDisposable(value: unknown, node: Node, scope: ResourceOwner): void {
  // Claimed in any case, so that a factory which hands it on doesn't dispose of it either.
  if (!claim(value) || node.recipe.neverCloses) return
  if (node.recipe.kind === 'function') warnIfSharedWithSingleton(value, node)
  const close = (): unknown => {
    claims.delete(value)
    return (value[Symbol.asyncDispose] ?? value[Symbol.dispose])?.call(value)
  }
  scope.keep({ node, close })
}

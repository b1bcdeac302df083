import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync } from '../providers/recipe.ts'
import type { Resolver, ResolverScope } from './contract.ts'
import { type Box, gather, isPromise, MustWait, Pending } from './pending.ts'
import {
  type AnyGenerator,
  isDisposable,
  isGeneratorObject,
  keepDisposable,
  keepGenerator,
} from './resource.ts'

type Constructor = new (...args: unknown[]) => unknown

/** Makes a new value from a class or function on each call. */
export function builder(node: Node, inputs: readonly Resolver[]): Resolver {
  const { kind, name, parts } = node.recipe
  const target = node.recipe.target as Callable
  const declaredAsync = isAsync(target)
  // What a singleton starts must not inherit the request that happened to cause it, and an async factory
  // must still find its scope after an `await`.
  const needsOwnContext = declaredAsync || node.lifetime === 'singleton'

  const own = (value: unknown, scope: ResolverScope): unknown => {
    const owned =
      parts && !isDisposable(value)
        ? parts.map((part) => (value as Record<string, unknown>)?.[part])
        : [value]
    for (const each of owned) keepDisposable(each, node, scope)
    return value
  }

  const start = (generator: AnyGenerator, scope: ResolverScope): unknown => {
    const first = generator.next()
    if (!isPromise(first)) return keepGenerator(generator, first, node, scope)
    return awaited(first, scope, (step) => keepGenerator(generator, step, node, scope))
  }

  const make = (args: unknown[], scope: ResolverScope): unknown => {
    if (kind === 'class') return own(new (target as unknown as Constructor)(...args), scope)
    const result = target(...args)
    if (isGeneratorObject(result)) return start(result, scope)
    return isPromise(result) ? awaited(result, scope, (value) => own(value, scope)) : own(result, scope)
  }

  return (scope, now) => {
    if (now && declaredAsync) throw new MustWait(node)
    const args = gather(inputs, scope, now)
    if (!(args instanceof Pending))
      return needsOwnContext ? scope.run(() => make(args, scope)) : make(args, scope)
    return awaited(args.promise, scope, ({ value }) => {
      scope.assertOpen(name)
      return scope.run(() => make(value, scope))
    })
  }
}

/** Goes on with `next` once the promise is fulfilled, and keeps the scope open until then. */
function awaited<T>(promise: Promise<T>, scope: ResolverScope, next: (result: T) => unknown): Pending {
  scope.hold()
  const fulfilled = (result: T): Box | Promise<Box> => {
    try {
      const value = next(result)
      return value instanceof Pending ? value.promise : { value }
    } finally {
      scope.release()
    }
  }
  const rejected = (error: unknown): never => {
    scope.release()
    throw error
  }
  return new Pending(Promise.resolve(promise).then(fulfilled, rejected))
}

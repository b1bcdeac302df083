import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import type { Resolver, ResolverScope } from './contract.ts'
import { gather } from './gather.ts'
import { isPromise, MustWait, Pending } from './pending.ts'
import {
  type AnyGenerator,
  disposesThrough,
  isDisposable,
  isGeneratorObject,
  keepDisposable,
  keepGenerator,
} from './resource.ts'

type Constructor = new (...args: unknown[]) => unknown

/** The node whose constructor or factory is running, so that what it asks for can be put down to it. */
export const making: { node: Node | undefined } = { node: undefined }

/** Makes a new value from a class or function on each call. */
export function builder(node: Node, inputs: readonly Resolver[]): Resolver {
  const { kind, name, parts, inner } = node.recipe
  const target = node.recipe.target as Callable
  const declaredAsync = isAsync(target)
  const declaredGenerator = isGenerator(target)
  // What a singleton starts must not inherit the request that happened to cause it, and a factory must still
  // find its scope after an `await` or a `then`.
  const needsOwnContext = kind === 'function' || node.lifetime === 'singleton'

  const own = (value: unknown, args: unknown[], scope: ResolverScope): unknown => {
    if (inner && disposesThrough(value, args[0])) return value
    if (!parts || isDisposable(value)) keepDisposable(value, node, scope)
    else for (const part of parts) keepDisposable((value as Record<string, unknown>)?.[part], node, scope)
    return value
  }

  const start = (generator: AnyGenerator, scope: ResolverScope): unknown => {
    const first = generator.next()
    if (!('then' in first)) return keepGenerator(generator, first, node, scope)
    return awaited(first, scope, (step) => keepGenerator(generator, step, node, scope))
  }

  const make = (args: unknown[], scope: ResolverScope): unknown => {
    const outer = making.node
    making.node = node
    try {
      if (kind === 'class') return own(new (target as unknown as Constructor)(...args), args, scope)
      const result = target(...args)
      if (declaredGenerator || isGeneratorObject(result)) return start(result as AnyGenerator, scope)
      return isPromise(result)
        ? awaited(result, scope, (value) => own(value, args, scope))
        : own(result, args, scope)
    } finally {
      making.node = outer
    }
  }

  const makeInContext = (args: unknown[], scope: ResolverScope): unknown =>
    scope.isAmbient() ? make(args, scope) : scope.run(() => make(args, scope))

  return (scope, now) => {
    if (now && declaredAsync) throw new MustWait(node)
    const args = gather(inputs, scope, now)
    if (!(args instanceof Pending)) return needsOwnContext ? makeInContext(args, scope) : make(args, scope)
    const built = new Pending()
    scope.hold()
    args.listen((failed, outcome) => {
      built.proceed(failed, outcome, (values) => {
        scope.assertOpen(name)
        return makeInContext(values, scope)
      })
      scope.release()
    })
    return built
  }
}

/** Goes on with `next` once the promise is fulfilled, and keeps the scope open until then. */
function awaited<T>(promise: Promise<T>, scope: ResolverScope, next: (result: T) => unknown): Pending {
  const pending = new Pending()
  const settle = (failed: boolean, outcome: unknown): void => {
    pending.proceed(failed, outcome, next)
    scope.release()
  }
  scope.hold()
  // A library's own promise might call back at once, before anyone listens.
  Promise.resolve(promise).then(
    (result) => settle(false, result),
    (error: unknown) => settle(true, error),
  )
  return pending
}

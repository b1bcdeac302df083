import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import type { FactoryCall, ResolverScope } from './contract.ts'
import { isPromise } from './pending.ts'
import type { Plan } from './plan.ts'
import { type AnyGenerator, isGeneratorObject, keepGenerator, keepValue, type Step } from './resource.ts'
import { PendingBuild } from './waiting.ts'

type Constructor = new (...args: unknown[]) => unknown

export function makeInstance({ node }: Plan, scope: ResolverScope, args: unknown[]): unknown {
  scope.building = node
  return keepValue(construct(node.recipe.target as unknown as Constructor, args), node, scope, args)
}

// Spreading the arguments takes several times as long.
function construct(Class: Constructor, args: unknown[]): unknown {
  switch (args.length) {
    case 0:
      return new Class()
    case 1:
      return new Class(args[0])
    case 2:
      return new Class(args[0], args[1])
    case 3:
      return new Class(args[0], args[1], args[2])
    case 4:
      return new Class(args[0], args[1], args[2], args[3])
    default:
      return new Class(...args)
  }
}

/** For a `function*`, which never waits. */
export function startGenerator({ node }: Plan, scope: ResolverScope, args: unknown[]): unknown {
  scope.building = node
  return scope.enter(() => {
    const generator = (node.recipe.target as Callable)(...args) as Generator<unknown, unknown, undefined>
    return keepGenerator(generator, generator.next(), node, scope)
  })
}

/** For any other function. Whether it gives a value, a promise or a generator shows only once it has run. */
export function callFactory(plan: Plan, scope: ResolverScope, args: unknown[]): unknown {
  const { node } = plan
  const call: FactoryCall = { scope, factory: node }
  let generator: AnyGenerator | undefined
  let result: unknown
  scope.building = node
  try {
    result = scope.enter(() => {
      const given = (node.recipe.target as Callable)(...args)
      if (!isGeneratorObject(given)) return given
      generator = given
      return given.next()
    }, call)
  } finally {
    if (!isPromise(result)) call.factory = undefined
  }
  if (!call.factory) return keepResult(result, generator, node, scope, args)

  const pending = new PendingBuild(plan, scope)
  const fail = (error: unknown): void => {
    call.factory = undefined
    pending.settle(true, error)
  }
  // A library's own promise might call back at once, before anyone listens.
  Promise.resolve(result).then((arrived) => {
    let value: unknown
    try {
      value = keepResult(arrived, generator, node, scope, args)
    } catch (error) {
      return fail(error)
    }
    call.factory = undefined
    return pending.settle(false, value)
  }, fail)
  return pending
}

function keepResult(
  result: unknown,
  generator: AnyGenerator | undefined,
  node: Node,
  scope: ResolverScope,
  args: unknown[],
): unknown {
  return generator
    ? keepGenerator(generator, result as Step, node, scope)
    : keepValue(result, node, scope, args)
}

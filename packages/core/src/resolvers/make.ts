import type { Node } from '../graph/node.ts'
import type { Callable } from '../providers/parameters.ts'
import type { FactoryCall, ResolverScope } from './contract.ts'
import {
  type AnyGenerator,
  type GeneratorResult,
  isAwaitedResource,
  isResourceGenerator,
} from './generators.ts'
import { isPromise } from './pending.ts'
import type { Constructor, Plan } from './plan.ts'
import { keepGenerator, keepValue } from './resource.ts'
import { PendingBuild } from './waiting.ts'

export function makeInstance({ node }: Plan, scope: ResolverScope, args: unknown[]): unknown {
  const Class = node.recipe.target as unknown as Constructor
  scope.building = node
  const instance = scope.buildsSingleton ? constructInScope(Class, args, scope) : new Class(...args)
  return keepValue(instance, node, scope, args)
}

/** What a singleton or one of its transients starts must not inherit the request that happened to cause it. */
function constructInScope(Class: Constructor, args: unknown[], scope: ResolverScope): unknown {
  return scope.enter(() => new Class(...args))
}

// Spreading the arguments takes several times as long.
function callWith(fn: Callable, args: unknown[]): unknown {
  switch (args.length) {
    case 0:
      return fn()
    case 1:
      return fn(args[0])
    case 2:
      return fn(args[0], args[1])
    case 3:
      return fn(args[0], args[1], args[2])
    default:
      return fn(...args)
  }
}

/** One call of a factory, with what it takes to keep its result. */
export interface Call extends FactoryCall {
  /** These are dropped once the factory has given its value, since its timers keep this object alive. */
  args: unknown[]
  generator: AnyGenerator | undefined
}

/** Calls any factory but a `function*`. Whether it gives a value, a promise or a generator shows only once it has run. */
export function callFactory(plan: Plan, scope: ResolverScope, args: unknown[]): unknown {
  const call: Call = { scope, factory: plan.node, args, generator: undefined }
  scope.building = plan.node
  let result: unknown
  try {
    // One that declares a plain result never waits, and so needs no context of its own.
    result =
      plan.node.recipe.declaredResult === 'value' ? scope.enter(start, call) : scope.enterCall(call, start)
  } catch (error) {
    end(call)
    throw error
  }
  return outcomeOf(plan, call, result)
}

/** Takes over a call that generated code has made itself, whose result is more than a plain value. */
export function finishCall(plan: Plan, call: Call, args: unknown[], returned: unknown): unknown {
  call.args = args
  return outcomeOf(plan, call, advance(call, returned))
}

function outcomeOf(plan: Plan, call: Call, result: unknown): unknown {
  // A query builder has a `then` too, which would run the query.
  const waits =
    result instanceof Promise || (plan.node.recipe.declaredResult !== 'value' && isPromise(result))
  return waits ? new PendingCall(plan, call, result as Promise<unknown>) : keepResult(call, result)
}

/** For a `function*`, which never waits, and so needs no context of its own. */
export function startGenerator({ node }: Plan, scope: ResolverScope, args: unknown[]): unknown {
  const call: Call = { scope, factory: node, args, generator: undefined }
  scope.building = node
  return keepResult(call, scope.enter(start, call))
}

function start(call: Call): unknown {
  return advance(call, callWith((call.factory as Node).recipe.target as Callable, call.args))
}

/** Runs what a factory has returned up to its `yield`, if it is a generator. */
function advance(call: Call, result: unknown): unknown {
  if (!isResourceGenerator(result, (call.factory as Node).recipe)) return result
  call.generator = result
  return result.next()
}

async function startAwaited({ generator }: Call): Promise<unknown> {
  return generator?.next()
}

function keepResult(call: Call, result: unknown): unknown {
  const { scope, args, generator } = call
  const node = call.factory as Node
  end(call)
  return generator
    ? keepGenerator(generator, result as GeneratorResult, node, scope)
    : keepValue(result, node, scope, args)
}

const NO_ARGUMENTS: unknown[] = []

function end(call: Call): void {
  call.factory = undefined
  call.args = NO_ARGUMENTS
  call.generator = undefined
}

/** A factory that is being awaited. */
class PendingCall extends PendingBuild {
  declare private readonly call: Call

  constructor(plan: Plan, call: Call, result: Promise<unknown>) {
    super(plan, call.scope)
    this.call = call
    plan.hasWaited = true
    this.await(result)
  }

  private await(result: Promise<unknown>): void {
    // A library's own promise might call back at once, before anyone listens.
    Promise.resolve(result).then(this.arrived.bind(this), this.rejected.bind(this))
  }

  private arrived(result: unknown): void {
    const { call } = this
    let value: unknown
    try {
      if (!call.generator && isAwaitedResource(result, this.plan.node.recipe)) {
        call.generator = result
        this.await(call.scope.enterCall(call, startAwaited))
        return
      }
      value = keepResult(call, result)
    } catch (error) {
      this.settle(true, error)
      return
    }
    this.settle(false, value)
  }

  private rejected(error: unknown): void {
    end(this.call)
    this.settle(true, error)
  }
}

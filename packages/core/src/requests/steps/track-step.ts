import { isMadeHere } from '../../functions/wrap.ts'
import type { Node } from '../../graph/node.ts'
import { type InjectedFunction, injectedFunctionOf } from '../../providers/injected-function.ts'
import type { Callable } from '../../providers/parameters.ts'
import { isGenerator } from '../../providers/recipe.ts'
import { scopeOn } from '../../scopes/ambient.ts'
import type { ScopeOwner } from '../../scopes/contract.ts'
import type { LiveRequest } from '../contract.ts'
import type { Role } from '../types.ts'
import { UNKNOWN_LENGTH } from './callback-step.ts'
import { newStep } from './new-step.ts'
import type { Injection } from './step.ts'

/**
 * Makes the stand-in that a framework calls in place of a handler, a hook or a middleware. It runs `fn` in its
 * request's scope, keeps that open while `fn` is at work, and fails it if `fn` does. A request that has no scope
 * goes straight through.
 *
 * @param length How many of the framework's arguments `fn` takes, if its own `length` doesn't say.
 */
export function trackStep<F extends (...args: never) => unknown>(fn: F, role: Role, length = fn.length): F {
  const callable = fn as unknown as Callable
  const { requestAt = 0, open } = role
  // Anything that only looks like an injected function, such as a proxy of one, must be called as it is.
  const call = isMadeHere(callable) ? injectedFunctionOf(fn) : undefined
  const injection = call && !isGenerator(call.target) ? new RouteInjection(call) : undefined
  const declared = length > 0 || (call && !call.handler) ? length : UNKNOWN_LENGTH

  function run(self: unknown, args: unknown[]): unknown {
    const scope = scopeOn(args[requestAt]) as LiveRequest | undefined
    if (!scope) return callable.apply(self, args)
    if (call && scope.closed && scope.exchange.aborted) return skip(role, args)
    return newStep(scope, role, declared).start(callable, injection, self, args)
  }

  function standIn(this: unknown, ...args: unknown[]): unknown {
    return open && !scopeOn(args[requestAt]) ? open(args, run.bind(undefined, this, args)) : run(this, args)
  }

  // Frameworks and their plugins read a function's name, length, kind and properties. It inherits them all.
  Reflect.deleteProperty(standIn, 'name')
  Reflect.deleteProperty(standIn, 'length')
  return Object.setPrototypeOf(standIn, fn)
}

/** Looks a function's dependencies up again only when an override or another container has changed the wiring. */
class RouteInjection implements Injection {
  private wiring: object | undefined = undefined
  private entry: Node | undefined = undefined

  constructor(readonly call: InjectedFunction) {}

  entryIn(owner: ScopeOwner): Node {
    const { wiring } = owner
    if (wiring !== this.wiring) {
      this.entry = owner.entryFor(this.call)
      this.wiring = wiring
    }
    return this.entry as Node
  }
}

/** Nothing can be injected any more, and nobody is left to answer. Only an error goes on, to be logged. */
function skip({ style, requestAt, callbackAt = 0 }: Role, args: unknown[]): void {
  if (style === 'middleware' && requestAt === 1) (args[callbackAt] as Callable)(args[0])
}

import { didYouMean } from '../errors/near-miss.ts'
import { refuse, WireupError } from '../errors/wireup-error.ts'
import { type Class, keyName } from '../keys/key.ts'
import { invalidKey } from '../providers/check.ts'
import { handlerClasses } from '../providers/implicit.ts'
import type { InjectedFunction } from '../providers/injected-function.ts'
import type { Callable } from '../providers/parameters.ts'
import { wrap } from './wrap.ts'

/** The methods of `T`, each as a function of its own. */
export type Handlers<T> = {
  readonly [Method in keyof T as T[Method] extends (...args: never) => unknown
    ? Method
    : never]: OmitThisParameter<T[Method]>
}

/**
 * A class's methods as route handlers. The class needs no listing, and is built once, at start-up. Its
 * methods may take `Injected` parameters of any lifetime.
 *
 * @example
 * app.get('/users', handlers(UserHandler).list)
 */
export function handlers<T>(owner: Class<T>): Handlers<T> {
  if (typeof owner !== 'function') refuse([invalidKey(owner, 'The class given to handlers(…)')])
  handlerClasses.add(owner)
  const made = new Map<string, Callable>()
  // A proxy, because a method that is a field doesn't exist until the instance does.
  return new Proxy({} as Handlers<T>, {
    get(_: Handlers<T>, method: string | symbol): Callable | undefined {
      if (typeof method === 'symbol' || method === 'then') return undefined
      if (!made.has(method))
        made.set(method, wrap(describeMethod(owner, method), declaredMethod(owner, method)?.length ?? 0))
      return made.get(method)
    },
  })
}

export function declaredMethod(owner: Class, method: string): Callable | undefined {
  for (let holder: object | null = owner.prototype; holder; holder = Object.getPrototypeOf(holder)) {
    const { value } = Object.getOwnPropertyDescriptor(holder, method) ?? {}
    if (typeof value === 'function') return value
  }
  return undefined
}

export function methodOf(instance: unknown, owner: Class, method: string): Callable {
  const found = (instance as Record<string, unknown>)[method]
  if (typeof found === 'function') return found as Callable
  const hint = didYouMean(method, [
    ...Object.getOwnPropertyNames(owner.prototype),
    ...Object.keys(instance as object),
  ])
  throw new WireupError('INVALID_ARGUMENT', `${keyName(owner)} has no method named ${method}. ${hint}`.trim())
}

function describeMethod(owner: Class, method: string): InjectedFunction {
  return {
    name: `${keyName(owner)}.${method}`,
    own: 0,
    handler: { owner, method },
    parameters: () => [{ key: owner, name: 'this' }],
    // The method is looked up at each call, so that an override of the class reaches its routes.
    target(this: unknown, args: unknown): unknown {
      return methodOf(this, owner, method).apply(this, args as unknown[])
    },
  }
}

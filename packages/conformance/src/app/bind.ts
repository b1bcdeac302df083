import { inject } from '@wireup/core'
import type { Answer, AnyFunction, Call, Step } from '../driver.ts'

/**
 * Makes the framework's function for a step, as a user would have written it: it declares `arity` parameters
 * and then the injected ones, and returns a promise only if the step or `write` does.
 *
 * @param takesCallbacks Whether `write` may be called after the function has returned. A third parameter is taken
 * for `next` or `done`, which allow that.
 *
 * @example
 * bind(step, 3, (req) => ({ url: req.originalUrl, body: req.body }), (answer, req, res, next) => …)
 */
export function bind<Args extends unknown[], Result>(
  step: Step,
  arity: number,
  read: (...args: Args) => Call,
  write: (answer: Answer | undefined, ...args: Args) => Result,
  takesCallbacks: boolean = arity === 3,
): (...args: Args) => Result | Promise<Awaited<Result>> {
  const { deps = [] } = step
  const fn = (...all: unknown[]): unknown => {
    const args = all.slice(0, arity) as Args
    const finish = (answer: Answer | undefined): unknown => {
      const result = write(answer, ...args)
      return answer?.afterwards ? answer.afterwards().then(() => result) : result
    }
    const outcome = step.run(
      { ...read(...args), args },
      ...(all.slice(arity, arity + deps.length) as never[]),
    )
    if (!(outcome instanceof Promise)) return finish(outcome)
    if (!step.callback || !takesCallbacks) return outcome.then(finish)
    const fail = (error: Error): unknown => finish({ status: 500, error })
    return void outcome.then(finish, fail)
  }
  Object.defineProperties(fn, { length: { value: arity + deps.length }, name: { value: '' } })
  const bound = (step.wrap?.(fn) ?? (deps.length > 0 ? inject(deps, fn) : fn)) as AnyFunction
  return (step.around?.(bound) ?? bound) as (...args: Args) => Result
}

import { inject } from '@wireup/core'
import type { Answer, Call, Step } from '../driver.ts'

/**
 * Makes the framework's function for a step, as a user would have written it: it declares `arity` parameters
 * and then the injected ones, and returns a promise only if the step or `write` does.
 *
 * @example
 * bind(step, 3, (req) => ({ url: req.originalUrl, body: req.body }), (answer, req, res, next) => …)
 */
export function bind<Args extends unknown[], Result>(
  step: Step,
  arity: number,
  read: (...args: Args) => Call,
  write: (answer: Answer | undefined, ...args: Args) => Result,
): (...args: Args) => Result | Promise<Awaited<Result>> {
  const { deps = [] } = step
  const fn = (...all: unknown[]): unknown => {
    const args = all.slice(0, arity) as Args
    const outcome = step.run(read(...args), ...(all.slice(arity, arity + deps.length) as never[]))
    return outcome instanceof Promise
      ? outcome.then((answer) => write(answer, ...args))
      : write(outcome, ...args)
  }
  Object.defineProperties(fn, { length: { value: arity + deps.length }, name: { value: '' } })
  const bound = step.wrap?.(fn) ?? (deps.length > 0 ? inject(deps, fn) : fn)
  return bound as (...args: Args) => Result
}

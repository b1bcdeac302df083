import type { Dependency, ResolvedAll } from '@wireup/core'
import type { Answer, AnyFunction, Call, Route, Step } from '../driver.ts'

type Outcome = ReturnType<Step['run']>

export function step<const Deps extends readonly Dependency[]>(
  deps: Deps,
  run: (call: Call, ...services: ResolvedAll<Deps>) => Outcome,
): Step {
  return { deps, run: run as Step['run'] }
}

/** The step in callback style. */
export function withCallback(step: Step): Step {
  return { ...step, callback: true }
}

/** The step inside a function that hides its name, its length and its kind. */
export function hidden(step: Step): Step {
  return {
    ...step,
    around(fn) {
      const inner = step.around?.(fn) ?? fn
      return (...args) => inner(...args)
    },
  }
}

/** The step under a timeout, which fails the request when `expired` settles and leaves the step at work. */
export function timed(step: Step, expired: () => Promise<unknown>): Step {
  const around =
    (fn: AnyFunction): AnyFunction =>
    (...args) =>
      Promise.race([fn(...args), expired().then(() => Promise.reject(new Error('timed out')))])
  return { ...step, around }
}

export function get(path: string, handler: Step, rest?: Partial<Route>): Route {
  return { method: 'GET', path, handler, ...rest }
}

export function post(path: string, handler: Step, rest?: Partial<Route>): Route {
  return { method: 'POST', path, handler, ...rest }
}

/** The same handler by GET and by POST, because a server learns of an abort differently once it has read a body. */
export function getAndPost(path: string, handler: Step, rest?: Partial<Route>): Route[] {
  return [get(path, handler, rest), post(path, handler, { body: 'json', ...rest })]
}

export function json(value: unknown, status: number = 200): Answer {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) }
}

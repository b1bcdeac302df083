import type { Dependency, ResolvedAll } from '@wireup/core'
import type { Answer, Call, Route, Step } from '../driver.ts'

type Outcome = ReturnType<Step['run']>

export function step<const Deps extends readonly Dependency[]>(
  deps: Deps,
  run: (call: Call, ...services: ResolvedAll<Deps>) => Outcome,
): Step {
  return { deps, run: run as Step['run'] }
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

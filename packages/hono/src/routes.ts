import type { Route } from '@wireup/core/adapter'
import type { RouterRoute } from 'hono/types'

/** The function that was registered. Hono wraps those of a sub-app that has its own `onError`. */
export function handlerOf({ handler }: RouterRoute): object {
  let inner: object & { __COMPOSED_HANDLER?: object } = handler
  while (inner.__COMPOSED_HANDLER) inner = inner.__COMPOSED_HANDLER
  return inner
}

export function describeRoute(route: RouterRoute): Route {
  return { name: `${route.method} ${route.path}`, handler: handlerOf(route), arity: 2, passesNext: true }
}

/** Whether the requests that reach `route` have passed through `middleware`, given that it comes first. */
export function covers(middleware: RouterRoute, route: RouterRoute): boolean {
  if (middleware.method !== 'ALL' && middleware.method !== route.method) return false
  const segments = middleware.path.match(SEGMENT) ?? []
  const pattern = segments.map((segment, index) => patternOf(segment, index === segments.length - 1))
  return new RegExp(`^${pattern.join('')}$`).test(route.path)
}

/** The expression of a parameter, as in `/:path{.+/edit}`, may have slashes. */
const SEGMENT = /\/:[^/{]+\{.+?\}\??(?=\/|$)|\/[^/]*/g
const PARAMETER = /^\/:[^{?]+(?:\{(.+)\})?(\?)?$/

/** What a segment of a middleware's path matches in the path of a route, which may have parameters of its own. */
function patternOf(segment: string, isLast: boolean): string {
  if (segment === '/*') return isLast ? '(?:/.*)?' : '/[^/]*'
  const parameter = PARAMETER.exec(segment)
  if (parameter) {
    const [, expression = '', optional = ''] = parameter
    return `(?:/(?:[^/]*|${expression}))${optional}`
  }
  const literal = segment.replace(/[^\w/]/g, '\\$&')
  return isLast ? literal.replace(/\\\*$/, '.*') : literal
}

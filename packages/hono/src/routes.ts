import type { Route } from '@wireup/core/adapter'
import type { RouterRoute } from 'hono/types'

/** The function that was registered. Hono wraps those of a sub-app that has its own `onError`. */
export function handlerOf({ handler }: RouterRoute): object {
  let inner: object & { __COMPOSED_HANDLER?: object } = handler
  while (inner.__COMPOSED_HANDLER) inner = inner.__COMPOSED_HANDLER
  return inner
}

export function describeRoute(route: RouterRoute): Route {
  return { name: `${route.method} ${route.path}`, handler: handlerOf(route), arity: 2 }
}

/** Whether the requests that reach `route` have passed through `middleware`, given that it comes first. */
export function covers(middleware: RouterRoute, route: RouterRoute): boolean {
  if (middleware.method !== 'ALL' && middleware.method !== route.method) return false
  const pattern = middleware.path.split('/')
  const segments = route.path.split('/')
  if (pattern.at(-1) === '*') pattern.pop()
  else if (pattern.length !== segments.length) return false
  return pattern.every((part, index) => part === segments[index] || part === '*' || part.startsWith(':'))
}

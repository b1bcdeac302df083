/** What Express's `next` takes in place of an error, to skip the rest of a route or of a router. */
export function isRouterSignal(value: unknown): boolean {
  return value === 'route' || value === 'router'
}

let cacheKey: symbol | undefined

/**
 * The `Response` of @hono/node-server checks nothing, and keeps its headers as they were given, until its body or
 * its headers are asked for. That makes it convert itself, and lose the server's fast path.
 */
export function uncheckedHeadersOf(response: Response): object | undefined {
  cacheKey ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === 'cache')
  const cache = cacheKey && (response as unknown as Record<symbol, unknown[] | undefined>)[cacheKey]
  return cache && (cache[2] ?? {})
}

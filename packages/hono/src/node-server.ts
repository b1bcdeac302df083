// What the adapter knows of @hono/node-server.
import type { NodeResponse } from '@wireup/core/adapter'
import type { Context } from 'hono'

type Fields = Record<symbol, unknown>

let incomingKey: symbol | undefined

/** Node's own response, if the request is the server's. An upgrade has none. */
export function nodeResponseOf({ env, req }: Context): NodeResponse | undefined {
  const incoming = env?.outgoing && env.incoming
  if (!incoming) return undefined
  // A sub-request may have been given the same bindings. Only the server's own Request refers to `incoming`.
  const raw = req.raw as unknown as Fields
  if (incomingKey && raw[incomingKey] === incoming) return env.outgoing
  const key = Object.getOwnPropertySymbols(raw).find((each) => raw[each] === incoming)
  incomingKey = key ?? incomingKey
  return key && env.outgoing
}

const HEADER_NAME = /^[\^`\w!#$%&'*+.|~-]+$/
const NOT_IN_A_HEADER = /[^\t\x20-\x7e\x80-\xff]/

/** Why Node will refuse to send a response, if it will. The server's own `Response` checks nothing. */
export function findFlaw(response: Response): Error | undefined {
  const { status } = response
  if (!(status >= 100 && status <= 999)) return new RangeError(`Node can't send the status ${status}.`)
  const headers = givenHeaders(response)
  for (const [name, value] of Symbol.iterator in headers ? (headers as Headers) : Object.entries(headers)) {
    if (value === undefined || !HEADER_NAME.test(name) || NOT_IN_A_HEADER.test(value))
      return new TypeError(`Node can't send the header ${JSON.stringify(name)}.`)
  }
  return undefined
}

let cacheKey: symbol | undefined

/** The server keeps a response's headers as they were given. To ask for `headers` would make it convert them. */
function givenHeaders(response: Response): object {
  cacheKey ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === 'cache')
  const cache = cacheKey && ((response as unknown as Fields)[cacheKey] as unknown[] | undefined)
  return cache ? (cache[2] ?? {}) : response.headers
}

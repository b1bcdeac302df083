import type { ServerResponse } from 'node:http'

type Holder = { raw?: ServerResponse; env?: { outgoing?: ServerResponse } } | undefined

/** Node's response, from the arguments that any of the frameworks gives a handler. */
export function nodeResponseIn(args: readonly unknown[] = []): ServerResponse | undefined {
  const [first, second] = args as Holder[]
  const response = first?.env?.outgoing ?? second?.raw ?? second
  return response && 'writeHead' in response ? (response as ServerResponse) : undefined
}

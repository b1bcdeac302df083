import { createToken, type Token } from '../keys/key.ts'
import type { LiveRequest } from './contract.ts'
import type { Adapter, Framework } from './types.ts'

/** Makes a key for one of a framework's own objects. It costs a request nothing unless it is injected. */
export function requestToken<T, Request extends object, Response = unknown>(
  name: string,
  adapter: Framework<Request, Response> | Adapter<Request>,
  read: (request: Request, response: Response) => T,
): Token<T> {
  return createToken(name, {
    suppliedBy: 'scope',
    read({ settings, request, response }: Partial<LiveRequest>): T | undefined {
      return settings?.framework.name === adapter.name && request
        ? read(request as Request, response as Response)
        : undefined
    },
  })
}

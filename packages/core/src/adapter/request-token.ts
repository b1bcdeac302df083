import { createToken, type Token } from '../keys/key.ts'
import type { LiveRequestScope } from './request-scope.ts'
import type { Adapter } from './types.ts'

/** Makes a key for one of a framework's own objects. It costs a request nothing unless it is injected. */
export function requestToken<T, Request extends object>(
  name: string,
  adapter: Adapter<Request>,
  read: (request: Request) => T,
): Token<T> {
  return createToken(name, {
    suppliedBy: 'scope',
    read(scope: Partial<LiveRequestScope>): T | undefined {
      return scope.settings?.adapter.name === adapter.name && scope.request
        ? read(scope.request as Request)
        : undefined
    },
  })
}

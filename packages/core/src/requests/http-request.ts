import { createToken, type Token } from '../keys/key.ts'

/** The current request, the same on every framework. */
export interface HttpRequest {
  readonly method: string
  /** The path and the query, as in `/users?page=2`. */
  readonly url: string
  readonly headers: Headers
}

/** The key of the current request. */
export const HttpRequest: Token<HttpRequest> = /* @__PURE__ */ createToken('HttpRequest', {
  suppliedBy: 'scope',
  read: (scope) => (scope as { describeRequest?(): HttpRequest | undefined }).describeRequest?.(),
})

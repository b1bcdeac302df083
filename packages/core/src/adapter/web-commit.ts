import { staysOnFailure } from './failure-headers.ts'
import type { RequestScope } from './types.ts'
import { discardBody } from './web-response.ts'

/**
 * Closes the `before-response` resources. If there are any, it gives a promise of what to send: `response`,
 * or, if the commit failed, a plain 500 that keeps only its CORS headers. `scope.report` gets that error.
 */
export function holdWebResponse(scope: RequestScope, response: Response): Promise<Response> | undefined {
  return scope.beforeResponse(response.status)?.then(
    () => response,
    (error: unknown) => {
      scope.report(error)
      discardBody(scope, response.body, error)
      const headers = [...response.headers].filter(([name]) => staysOnFailure(name, false))
      return new Response('Internal Server Error', { status: 500, headers })
    },
  )
}

import type { App, Handler } from './internals.ts'

/** What a minifier leaves of Express's `mounted_app`. */
const MOUNTED_APP = /=\s*[\w$]+\.app;\s*[\w$]+\.handle\([^;]+\.request\)[^;]+\.response\)/

/**
 * The sub-app behind a function that `app.use(subApp)` made, which keeps it in a closure.
 *
 * An app gives each request its own prototype before it runs any of the user's code, and a router gives up on
 * a request without a URL. So a stand-in that loses its URL at that moment learns the app, and runs nothing.
 */
export function mountedApp(handler: Handler): App | undefined {
  if (handler.name !== 'mounted_app' && !(handler.length === 3 && MOUNTED_APP.test(String(handler))))
    return undefined
  let found: App | undefined
  const standIn = { url: '/' as string | undefined, app: { request: null, response: null } }
  const request = new Proxy(standIn, {
    setPrototypeOf(_: object, prototype: { app?: App } | null): boolean {
      found ??= prototype?.app
      standIn.url = undefined
      return true
    },
  })
  const ignore = (): void => {}
  handler(request, { setHeader: ignore }, ignore)
  return found
}

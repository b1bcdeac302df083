import { type App, type Handler, isApp, type Layer } from './internals.ts'

/** How `mounted_app` begins, for when a minifier has dropped its name: `function (a, b, c) { var d = a.app; e.handle(a,`. */
const MOUNT = /^function[^(]*\(([\w$]+),[^)]*\)\s*\{\s*\w+ [\w$]+\s*=\s*\1\.app;\s*[\w$]+\.handle\(\1,/

/** Express 4 gives a request its prototype in the second of the two layers with which it begins each app. */
const BUILT_IN_LAYERS = 2

/**
 * The sub-app behind a function that `app.use(subApp)` made. Express keeps it only in that function's closure. But the
 * first thing that an app does with a request is to give it a prototype, which names the app. So the function is
 * called with a probe, which then loses its URL: a router runs nothing for a request that has none.
 */
export function mountedApp(handler: Handler, layer: Layer): App | undefined {
  if (layer.name !== 'mounted_app' && !MOUNT.test(Function.prototype.toString.call(handler))) return undefined
  let app: unknown
  let layers = 0
  const request = {
    method: 'GET',
    headers: {},
    query: {},
    app: { request: null, response: null },
    get url(): string | undefined {
      return app || layers >= BUILT_IN_LAYERS ? undefined : '/'
    },
    // A router sets it before each layer.
    set params(_: unknown) {
      layers++
    },
  }
  const probe = new Proxy(request, {
    setPrototypeOf(_, prototype: { app?: unknown } | null): boolean {
      app ??= prototype?.app
      return true
    },
  })
  try {
    handler(probe, { setHeader: ignore, on: ignore, once: ignore, removeListener: ignore }, ignore)
  } catch {
    // It only looks like an app to Express, and is followed as any other middleware is.
  }
  return isApp(app) ? app : undefined
}

function ignore(): void {}

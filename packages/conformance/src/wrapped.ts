import { hidden } from './app/steps.ts'
import type { Driver } from './driver.ts'

const CLOSURE =
  "Nothing can see into a user's closure, so the function inside is checked at its first call. A tracer's wrappers hide nothing."

/** The driver with every handler, hook and middleware inside `(...args) => fn(...args)`. */
export function wrapped(driver: Driver): Driver {
  return {
    ...driver,
    name: `${driver.name}, wrapped`,
    skip: {
      ...driver.skip,
      'without ready(app), a wrong route': CLOSURE,
      'a nested route that injects an unknown service': CLOSURE,
      'middleware is checked too': CLOSURE,
      'without the transform': CLOSURE,
      'a class handler': CLOSURE,
    },
    serve: (app) =>
      driver.serve({
        ...app,
        middleware: app.middleware.map(hidden),
        routes: app.routes.map((route) => ({
          ...route,
          middleware: route.middleware?.map(hidden),
          handler: hidden(route.handler),
        })),
      }),
  }
}

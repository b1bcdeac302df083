import { createRequire } from 'node:module'
import { UsageError } from '../explain.ts'

type Starts<Method extends string> = Record<Method, () => PromiseLike<unknown>>

/** Values are told by their shape, so that the command needs no framework installed. */
export function hasMethods<T>(value: unknown, ...names: string[]): value is T {
  return names.every((name) => typeof Object(value)[name] === 'function')
}

/** For a framework's app, the step in which its adapter checks the routes. */
export function routeCheckOf(app: unknown, file: string): (() => Promise<unknown>) | undefined {
  // A Fastify app, or the function that `wireupFetch` or `wireupListener` gives.
  const isKnown = ['addHook', 'call'].some((name) => hasMethods(app, name))
  if (isKnown && hasMethods<Starts<'ready'>>(app, 'ready')) return async () => app.ready()
  if (hasMethods<Starts<'init'>>(app, 'init', 'getHttpAdapter')) return async () => app.init()
  if (hasMethods(app, 'handle', 'engine')) return async () => adapterFor('express', file).ready(app)
  if (hasMethods(app, 'fetch', 'basePath')) return async () => adapterFor('hono', file).ready(app)
  return undefined
}

/** The project's own copy of an adapter, under either of its names. */
function adapterFor(framework: string, file: string): { ready(app: unknown): Promise<unknown> } {
  const require = createRequire(file)
  for (const name of [`@wireup/${framework}`, `wireup/${framework}`]) {
    try {
      return require(name)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error
    }
  }
  throw new UsageError(
    `${file} exports an app whose routes can't be checked without @wireup/${framework}.`,
    'Install that package, or name a module that exports only the container.',
  )
}

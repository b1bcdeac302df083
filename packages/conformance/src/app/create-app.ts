import { createContainer, type Injectables, instance } from '@wireup/core'
import type { App, AppSettings, Route } from '../driver.ts'
import { chaosRoutes, chaosServices } from './chaos.ts'
import { Journal, label, queryOf } from './journal.ts'
import { early, routes } from './routes.ts'
import { services } from './services.ts'
import { json } from './steps.ts'

/** The app that the scenarios talk to. It needs nothing but web standards, so it runs on any runtime. */
export function createApp(settings: AppSettings = {}, more: Injectables = []): App & { journal: Journal } {
  const { gracePeriod = 30_000, http2 = false, closeTimeout = 5000 } = settings
  const journal = new Journal()
  const onError = (error: unknown): void => journal.note('reports', label(error))
  const injectables = [instance(Journal, journal), services, chaosServices, more]
  return {
    journal,
    // A scope that leaks without a resource shows only here, as a CLOSE_TIMEOUT.
    container: createContainer({ injectables, onError, closeTimeout }),
    options: { gracePeriod, onError },
    installs: 1,
    callReady: true,
    http2,
    middleware: [early],
    routes: [...routes(journal), ...chaosRoutes],
    recover(error, { url }) {
      const query = queryOf(url)
      journal.note(`errors of ${query.get('id')}`, label(error))
      return json(
        { error: label(error), message: (error as Error).message },
        Number(query.get('recover') ?? 500),
      )
    },
  }
}

export function withRoutes<T extends App>(app: T, ...routes: Route[]): T {
  return { ...app, routes: [...app.routes, ...routes] }
}

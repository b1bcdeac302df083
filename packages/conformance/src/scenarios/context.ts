import type { App, AppSettings, Driver, RemoteDriver, Server } from '../driver.ts'
import type { Probe } from '../probe.ts'

/** What a file of scenarios is given. */
export interface Context {
  readonly driver: Driver | RemoteDriver
  /** Declares a test against the server that all such tests share. It fails on a report that it didn't take. */
  it(name: string, test: (app: Probe) => Promise<void>, settings?: AppSettings): void
  /** Declares a test that makes servers of its own, in this process. They are closed after it. */
  itAlone(name: string, test: (serve: Serve, driver: Driver) => Promise<void>): void
}

export type Serve = (app: App) => Promise<Server>

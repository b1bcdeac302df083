import { createContainer } from '@wireup/core'
import { readConfig } from './config.ts'
import * as services from './services.ts'
import { CLOSE_TIMEOUT, DRAIN_TIMEOUT } from './shutdown.ts'

/** Validated, but nothing is built or connected until it starts. */
export const container = createContainer({
  injectables: [services],
  strict: true,
  config: readConfig(process.env),
  // A server drains before its container closes. A worker drains while it does.
  closeTimeout: CLOSE_TIMEOUT + (process.argv[2] === 'worker' ? DRAIN_TIMEOUT : 0),
  // The embedded database always takes seconds to start, so that is no sign of a hang.
  slowAfter: process.env.DATABASE_URL ? undefined : 120_000,
})

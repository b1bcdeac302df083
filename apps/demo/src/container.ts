import { createContainer } from '@wireup/core'
import { readConfig } from './config.ts'
import * as services from './services.ts'
import { CLOSE_TIMEOUT } from './shutdown.ts'

/** Validated, but nothing is built or connected until it starts. */
export const container = createContainer({
  injectables: [services],
  config: readConfig(process.env),
  closeTimeout: CLOSE_TIMEOUT,
  // The embedded database always takes seconds to start, so that is no sign of a hang.
  slowAfter: process.env.DATABASE_URL ? undefined : 120_000,
})

import { conformance } from '@wireup/conformance'
import { platforms } from './fixtures/apps.ts'
import { nestDriver } from './fixtures/driver.ts'

for (const platform of platforms) conformance(nestDriver(platform))

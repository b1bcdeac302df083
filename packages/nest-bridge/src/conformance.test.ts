import { conformance, wrapped } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

for (const driver of drivers) conformance(driver)
// A wrapper is the same to both versions of Nest.
if (process.env.NEST_MAJOR === '12') for (const driver of drivers) conformance(wrapped(driver))

import { conformanceWhenTraced } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

await conformanceWhenTraced(drivers.slice(0, 1), [/^POST/])

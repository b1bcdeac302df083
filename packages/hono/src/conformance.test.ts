import { conformance, wrapped } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

for (const driver of [...drivers, ...drivers.map(wrapped)]) conformance(driver)

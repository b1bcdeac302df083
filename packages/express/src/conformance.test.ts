import { conformance } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

for (const driver of drivers) conformance(driver)

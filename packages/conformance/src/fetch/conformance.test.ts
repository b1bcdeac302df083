import { conformance } from '../suite.ts'
import { drivers } from './fixtures/driver.ts'

for (const driver of drivers) conformance(driver)

import { conformance, wrapped } from '../index.ts'
import { drivers } from './fixtures/driver.ts'

for (const driver of [...drivers, ...drivers.map(wrapped)]) conformance(driver)

import { conformance } from '@wireup/conformance'
import { expressDriver } from './fixtures/driver.ts'
import { majors } from './fixtures/serve.ts'

for (const [name, express] of majors) conformance(expressDriver(name, express))

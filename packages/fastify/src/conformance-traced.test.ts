import { conformanceWhenTraced } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

await conformanceWhenTraced(drivers, [/^handler - /, /^preHandler - /, /^onRequest - /])

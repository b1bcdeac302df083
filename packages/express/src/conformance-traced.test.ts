import { conformanceWhenTraced } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'
import { majors } from './fixtures/majors.ts'

await conformanceWhenTraced(
  drivers,
  [/^middleware - wireup/, /^GET \/nested\/identity/],
  majors.map(([, express]) => express),
)

import { describe } from 'vitest'
import { drizzlePGlite, kyselyPGlite, LIBRARIES } from './fixtures/libraries.ts'
import { particulars } from './fixtures/particulars.ts'
import { openPGlite, openPostgres, postgresUrl } from './fixtures/servers.ts'
import { suite, useServer } from './fixtures/suite.ts'

describe('PGlite', () => {
  const server = useServer(openPGlite)
  describe.each([...LIBRARIES, drizzlePGlite, kyselyPGlite])('$name', (library) => suite(library, server))
  particulars(server)
})

describe.runIf(postgresUrl)('PostgreSQL', () => {
  const server = useServer(openPostgres)
  describe.each(LIBRARIES)('$name', (library) => suite(library, server))
  particulars(server)
})

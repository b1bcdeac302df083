import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { API_FOLDER, apiReports } from './api-report.ts'

it('has the public API that api/ reports', () => {
  const checkedIn = readdirSync(API_FOLDER).map((name) => [
    name,
    readFileSync(join(API_FOLDER, name), 'utf8'),
  ])
  expect(apiReports(), 'If the change is meant, run `npm run api` and add a changeset').toEqual(
    Object.fromEntries(checkedIn),
  )
})

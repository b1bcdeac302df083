import { describe, test } from 'vitest'
import { modelChecks } from './checks.ts'
import { scopes, units } from './stages.ts'

describe.each([
  ['container.scope', scopes],
  ['a unit', units],
])('the verdict of %s', (_, subject) => {
  for (const [name, check] of modelChecks(subject, 300, 1)) test(name, check)
})

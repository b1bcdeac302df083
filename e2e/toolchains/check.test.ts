import { describe } from 'vitest'
import { proofSuite } from '../../packages/cli/src/fixtures/proof-suite.ts'
import { TYPESCRIPTS } from './project.ts'

// The command's own tests run these on TypeScript 7.
describe.each(['5.9', '6'] as const)('wireup check, on TypeScript %s', (version) =>
  proofSuite(TYPESCRIPTS[version]),
)

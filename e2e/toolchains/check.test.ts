import { describe } from 'vitest'
import { proofSuite } from '../../packages/cli/src/fixtures/proof-suite.ts'
import { TYPESCRIPTS, tool } from './project.ts'

// The command's own tests run these on the workspace's TypeScript.
describe.each([
  ['5.9', TYPESCRIPTS['5.9']],
  ['6', TYPESCRIPTS['6']],
  ['7.0', tool('typescript-7.0')],
])('wireup check, on TypeScript %s', (_, typescript) => proofSuite(typescript))

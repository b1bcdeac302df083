import { expect, it } from 'vitest'
import { wireup } from './fixtures/wireup.ts'

it.each([
  [['--help'], /check \[options] <file>.*graph \[options] <file>/s],
  [['check', '--help'], /Usage: wireup check .*--export/s],
  [['graph', '--help'], /"mermaid",\s+"dot",\s+"json",\s+"html"/],
  [['--version'], /^\d+\.\d+\.\d+/],
])('answers %j', async (args, expected) => {
  expect(await wireup(args)).toMatchObject({ code: 0, stdout: expect.stringMatching(expected) })
})

it.each([
  ['no file', ['check'], /missing required argument 'file'/],
  ['a file that is not there', ['check', 'absent.ts'], /There is no file at .*absent.ts/],
  [
    'a module with no container',
    ['check', 'wireup.ts'],
    /exports no container. It exports wireup.\n {2}Fix:/,
  ],
  ['an export that is no container', ['check', 'shop.ts', '-e', 'Orders'], /no container named Orders/],
  ['a choice of containers', ['graph', 'several.cjs'], /several containers: first, second.*--export/s],
  ['an unknown format', ['graph', 'shop.ts', '-f', 'png'], /Allowed choices are mermaid, dot, json, html/],
  ['an output that is a folder', ['graph', 'shop.ts', '-o', 'apps'], /Could not write apps/],
  ['a graph with problems', ['graph', 'broken.ts'], /Found 3 problems/],
  ['a module that throws', ['check', 'throws.js'], /DATABASE_URL is not set\n\s+at .*throws.js:1/],
  ['a module that exits with 0', ['check', 'exits.js'], /ended the process while it was loading/],
])('fails, and says why, for %s', async (_, args, expected) => {
  expect(await wireup(args)).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(expected) })
})

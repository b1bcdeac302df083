import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, it } from 'vitest'

// A file may import from its own stage, and from those of earlier rows.
const STAGES = [
  ['errors'],
  ['keys'],
  ['providers'],
  ['matching'],
  ['advice'],
  ['graph'],
  ['resolvers'],
  ['scopes'],
  ['overrides'],
  ['container'],
  ['functions'],
  ['requests'],
  ['adapter', 'emitted', 'testing'],
]

const stageOf = (path) => path.split('/')[0]
const rowOf = (path) => STAGES.findIndex((row) => row.includes(stageOf(path)))

const files = readdirSync(import.meta.dirname, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => /\/.*(?<!\.test|\.test-d)\.ts$/.test(path) && !path.includes('fixtures/'))

function importsOf(file) {
  const source = readFileSync(join(import.meta.dirname, file), 'utf8')
  const found = source.matchAll(/\b(?:from |import[ (])'(\.[^']*)'/g)
  return Array.from(found, ([, path]) => posix.join(posix.dirname(file), path))
}

it('has no folder that is not a stage', () => {
  expect([...new Set(files.map(stageOf))].sort()).toEqual(STAGES.flat().sort())
})

it('imports only from earlier stages, types included', () => {
  const crossings = files.flatMap((file) =>
    importsOf(file)
      .filter((target) => stageOf(target) !== stageOf(file))
      .map((target) => ({ file, target })),
  )
  expect(crossings).toContainEqual({ file: 'resolvers/plan.ts', target: 'graph/node.ts' })
  expect(crossings.filter(({ file, target }) => rowOf(target) < 0 || rowOf(target) >= rowOf(file))).toEqual(
    [],
  )
})

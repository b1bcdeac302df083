import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { Consumer, toScoped } from '../install/consumer.ts'
import { PEERS, repository } from '../install/packages.ts'
import { pack } from '../install/system.ts'
import { platformTool } from './platform.ts'

const page = (name) => readFileSync(join(repository, 'docs', name), 'utf8')
const FRAMEWORKS = Object.entries(PEERS)
  .filter(([name]) => /nestjs|express|fastify|hono|rxjs/.test(name))
  .map(([name, range]) => `${name}@${range.split('||').at(-1).trim()}`)

const project = new Consumer(toScoped)
const add = (...args) =>
  project.run(platformTool('.bin/pnpm'), 'add', '--config.update-notifier=false', ...args)

beforeAll(async () => {
  const tarballs = (await pack(project.root)).map(({ path }) => path)
  await add('--allow-build=esbuild', ...tarballs, ...FRAMEWORKS, '@types/node@24')
})
afterAll(() => rmSync(project.root, { recursive: true }))

it('serves from Fastify, Express, Hono and Nest, after one pnpm add', async () => {
  const output = await project.run('node', '--import', '@wireup/transform/register', 'src/main.ts')
  expect(JSON.parse(output)).toEqual(['Fastify', 'Express', 'Hono', 'Nest'].map((name) => `Hello, ${name}`))
})

it('has types that work, and the wireup command', async () => {
  expect(await project.typeErrors('7', 'nodenext')).toEqual([])
  const report = await project.run(join(project.root, 'node_modules/.bin/wireup'), 'check', 'src/apps.ts')
  expect(report).toMatch(/^No problems in 1 provider and 3 entry points/)
})

it.each(['28.0.0', '30'])("runs a test with the manual's settings, in Jest %s", async (version) => {
  await add('--ignore-scripts', `jest@${version}`)
  const [, settings] = /```js\n([^`]*@wireup\/transform\/jest[^`]*)```/.exec(page('build-tools.md'))
  project.write('jest.config.mjs', settings)
  project.write('tests/clock.ts', 'export class Clock { now() { return 1 } }')
  project.write(
    'tests/greeter.test.ts',
    `import { createContainer, injectable } from '@wireup/core'
    import { Clock } from './clock.js'
    jest.mock('./clock.js')
    @injectable class Greeter { constructor(readonly clock: Clock) {} }
    test('injects a mock', () => {
      const { clock } = createContainer({ injectables: [Clock, Greeter] }).get(Greeter)
      expect(jest.isMockFunction(clock.now)).toBe(true)
    })`,
  )
  const jest = join(project.root, 'node_modules/.bin/jest')
  const report = await project.run(jest, '--runInBand', '--no-watchman', '--no-cache', '--json')
  expect(JSON.parse(report)).toMatchObject({ numPassedTests: 1, numFailedTests: 0 })
})

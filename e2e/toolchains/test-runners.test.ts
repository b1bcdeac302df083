import { describe, expect, test } from 'vitest'
import { EXTRA_NOTIFIER, JEST_CONFIG, NODES, Project, RESULT, tool, workspaceTool } from './project.ts'

const CHECK = `import { run } from './app.js'
  test('the app', async () => { expect(await run()).toEqual(${JSON.stringify(RESULT)}) })`
const VITE_CONFIG = `import wireup from '@wireup/transform/vite'
  export default { plugins: [wireup()], resolve: { tsconfigPaths: true }, test: { globals: true, fsModuleCache: true } }`

test.for(['22', '24', '26'] as const)(
  'Vitest on Node %s runs the app, and its cache sees a new service',
  async (version) => {
    const app = new Project('app', { 'src/app.test.ts': CHECK, 'vite.config.js': VITE_CONFIG }).link(
      'vitest',
      workspaceTool,
    )
    const vitest = () => app.exec(NODES[version], workspaceTool('vitest/vitest.mjs'), 'run')
    expect((await vitest()).stdout).toContain('1 passed')
    app.write(EXTRA_NOTIFIER)
    await expect(vitest()).rejects.toThrow('by push')
  },
)

test("Vite's dev server runs the app, and reloads it for a new service", async () => {
  const app = new Project('app', {
    'vite.config.js': VITE_CONFIG,
    'dev.js': `import { writeFileSync } from 'node:fs'
      import { setTimeout } from 'node:timers/promises'
      import { createServer } from 'vite'
      const server = await createServer({ server: { middlewareMode: true, ws: false }, logLevel: 'error' })
      const run = async () => (await server.environments.ssr.runner.import('/src/app.ts')).run()
      const first = await run()
      while (!server.watcher.getWatched()[process.cwd() + '/src/services']?.length) await setTimeout(20)
      writeFileSync(...Object.entries(${JSON.stringify(EXTRA_NOTIFIER)})[0])
      while ((await run()).messages.length < 3) await setTimeout(20)
      console.log(JSON.stringify([first, (await run()).messages[2]]))
      await server.close()`,
  }).link('vite', workspaceTool)
  expect(await app.result(NODES['24'], 'dev.js')).toEqual([RESULT, 'Hello, Ada, by push'])
})

describe('Jest', () => {
  function setUp(files: Record<string, string>, config?: object) {
    const app = new Project('app', {
      'jest.config.json': JSON.stringify({
        ...JEST_CONFIG,
        moduleNameMapper: { '^@app/(.*)\\.js$': '<rootDir>/src/$1', '^(\\.\\.?/.*)\\.js$': '$1' },
        ...config,
      }),
      ...files,
    })
    return {
      app,
      jest: (node: string, ...flags: string[]) => app.exec(node, ...flags, tool('jest/bin/jest.js'), '-i'),
    }
  }

  test.for(Object.entries(NODES))(
    'on Node %s runs the app, and its cache sees a new service',
    async ([, node]) => {
      const { app, jest } = setUp({ 'src/app.test.ts': CHECK })
      expect((await jest(node)).stderr).toContain('1 passed')
      app.write(EXTRA_NOTIFIER)
      await expect(jest(node)).rejects.toThrow('by push')
    },
  )

  test('runs the app as ES modules', async () => {
    const { jest } = setUp({ 'src/app.test.ts': CHECK }, { extensionsToTreatAsEsm: ['.ts'] })
    expect((await jest(NODES['24'], '--experimental-vm-modules')).stderr).toContain('1 passed')
  })

  test.for(['', "import { jest } from '@jest/globals'"])(
    'hoists mocks, and measures coverage %s',
    async (imports) => {
      const source = `import { run } from './app.js'
      ${imports}
      jest.mock('./services/notifiers.js', () => ({ sms: jest.requireActual('./services/notifiers.js').sms }))
      test('mocked', async () => {
        expect((await run()).messages).toEqual(['Hello, Ada, by sms'])
        expect(Object.keys(await import('./keys.js'))).toContain('Transaction')
      })`
      const { stdout, stderr } = await setUp({ 'src/app.test.ts': source }, { collectCoverage: true }).jest(
        NODES['24'],
      )
      expect(stderr).toContain('1 passed')
      expect(stdout).toMatch(/handlers\.ts +(\| +[\d.]+ ){3}\| +100 /)
    },
  )
})

import { fileURLToPath } from 'node:url'
import wireup from '@wireup/transform/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [wireup()],
  // graphql ships several builds, and Vite would give the demo another one than Node gives Yoga.
  resolve: { alias: { graphql: fileURLToPath(import.meta.resolve('graphql')) } },
  test: {
    name: 'demo',
    exclude: ['**/*.e2e.test.ts', '**/node_modules/**'],
    // PGlite starts in a few seconds, but in ten times that on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    execArgv: ['--disable-warning=SLOW_SINGLETON'],
    globalSetup: 'src/fixtures/announce-skips.ts',
    // Tests have variables of their own, and must never reach a developer's servers.
    env: { DATABASE_URL: '', DATA_DIR: '', REDIS_URL: '' },
  },
})

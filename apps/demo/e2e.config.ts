import { defineConfig } from 'vitest/config'
import config from './vitest.config.ts'

// The tests that start the demo as a process, or put it under load. They run with the other slow tests, from e2e.
export default defineConfig({
  ...config,
  test: { ...config.test, include: ['src/**/*.e2e.test.ts'], exclude: [] },
})

import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['*/*.test.ts'],
    exclude: ['node_modules/**'],
    testTimeout: 300_000,
    hookTimeout: 600_000,
  },
})

import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'e2e',
          include: ['*/*.test.ts'],
          exclude: ['node_modules/**'],
          testTimeout: 300_000,
          hookTimeout: 600_000,
        },
      },
      { extends: '../apps/demo/e2e.config.ts', root: '../apps/demo', test: { name: 'demo' } },
    ],
  },
})

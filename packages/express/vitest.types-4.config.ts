import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    name: 'express-4-types',
    testTimeout: 30_000,
    typecheck: { enabled: true, only: true, tsconfig: 'tsconfig.types-4.json' },
  },
})

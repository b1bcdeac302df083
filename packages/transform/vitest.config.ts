import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    name: 'transform',
    testTimeout: 30_000,
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

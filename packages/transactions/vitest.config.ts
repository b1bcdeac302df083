import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    name: 'transactions',
    // PGlite starts in a few seconds, but in ten times that on a busy machine.
    testTimeout: 60_000,
    hookTimeout: 120_000,
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    name: 'core',
    testTimeout: 60_000,
    execArgv: ['--expose-gc'],
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

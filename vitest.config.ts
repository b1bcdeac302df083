import { defineConfig } from 'vitest/config'

export default defineConfig({
  // By default Vitest leaves a core idle, which on two cores doubles the time.
  test: { projects: ['{packages,apps}/*/vitest*.config.ts'], maxWorkers: '100%' },
})

import wireup from '@wireup/transform/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [wireup()],
  test: {
    name: 'fastify',
    testTimeout: 30_000,
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

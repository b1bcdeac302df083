import wireup from '@wireup/transform/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [wireup()],
  test: {
    name: 'hono',
    testTimeout: 30_000,
    env: { HONO_TSCONFIG: 'tsconfig.types.json' },
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

import wireup from '@wireup/transform/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [wireup()],
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  test: {
    name: 'nest-12',
    testTimeout: 30_000,
    env: { NEST_MAJOR: '12' },
    typecheck: { enabled: true, tsconfig: 'tsconfig.types.json' },
  },
})

import { mergeConfig } from 'vitest/config'
import config from './vitest.config.ts'

export default mergeConfig(config, {
  resolve: { alias: { hono: 'hono4' } },
  test: {
    name: 'hono4',
    // Its driver imports both majors.
    exclude: ['src/conformance*.test.ts', 'node_modules/**'],
    env: { HONO_TSCONFIG: 'tsconfig.hono4.json' },
    typecheck: { tsconfig: 'tsconfig.hono4.json' },
  },
})

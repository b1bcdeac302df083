import { fileURLToPath } from 'node:url'
import { mergeConfig } from 'vitest/config'
import nest12 from './vitest.config.ts'

const nest11 = fileURLToPath(new URL('../nest-11/node_modules/@nestjs/', import.meta.url))

export default mergeConfig(nest12, {
  resolve: { alias: [{ find: /^@nestjs\//, replacement: nest11 }] },
  test: {
    name: 'nest-11',
    exclude: ['src/conformance-traced.test.ts', '**/node_modules/**'],
    env: { NEST_MAJOR: '11' },
    typecheck: { tsconfig: 'tsconfig.types-11.json' },
  },
})

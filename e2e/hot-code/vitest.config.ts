// The conformance suites, with core's threshold for compiling a plan set to each of its two extremes.
import { fileURLToPath } from 'node:url'
import { defineConfig, type Plugin } from 'vitest/config'

const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url))

const SUITES = {
  fastify: ['src/conformance.test.ts'],
  express: ['src/conformance.test.ts'],
  hono: ['src/conformance.test.ts'],
  'nest-bridge': ['src/conformance.test.ts'],
  conformance: ['src/fetch/conformance.test.ts', 'src/node-listener.test.ts'],
}

/** The bundler has written the threshold into each comparison. */
function hotAfter(uses: string): Plugin {
  return {
    name: 'hot-after',
    transform: (code, id) =>
      id.endsWith('core/dist/shared.js') ? code.replace(/\.uses < \d+/g, `.uses < ${uses}`) : undefined,
  }
}

const projects = Object.entries({ always: '1', never: 'Infinity' }).flatMap(([mode, uses]) =>
  Object.entries(SUITES).map(([name, include]) => ({
    extends: fromRoot(`packages/${name}/vitest.config.ts`),
    root: fromRoot(`packages/${name}`),
    plugins: [hotAfter(uses)],
    test: {
      name: `${name}-${mode}`,
      include,
      typecheck: { enabled: false },
      env: { COMPILES: mode },
      setupFiles: [fromRoot('e2e/hot-code/check-mode.ts')],
    },
  })),
)

export default defineConfig({ test: { projects } })

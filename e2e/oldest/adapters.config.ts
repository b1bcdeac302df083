// The adapters' own tests, with the frameworks of this folder in place of the workspace's.
import { join } from 'node:path'
import wireup from '@wireup/transform/vite'
import { defineConfig, type Plugin } from 'vitest/config'

const FRAMEWORK = /^(fastify|express4?|hono4?|@hono\/node-server)(\/|$)/

const oldest: Plugin = {
  name: 'oldest',
  enforce: 'pre',
  resolveId(id) {
    if (!FRAMEWORK.test(id)) return undefined
    return this.resolve(id.replace(/^hono4/, 'hono'), import.meta.filename, { skipSelf: true })
  },
}

/** The tests that are not run, each by a pattern in its full name. */
const SKIPPED = [
  // The same scenarios again.
  ', wrapped',
  'conformance of hono 5',
  // Later versions of Fastify added these.
  'handlerTimeout',
  'may abort listen',
  "by Fastify's timeout names the singleton",
  // This version of Fastify sends twice there and rejects, with or without the plugin.
  'keeps its body if it is not returned',
  // With or without the adapter, these versions answer HEAD with a 500 if the Response has no options.
  'conformance of hono 4.*random response calls',
  // This version of Hono's router has no such wildcard.
  'an adapter at /api\\* serves',
]

export default defineConfig({
  root: join(import.meta.dirname, '../../packages'),
  // By default it would be packages/node_modules.
  cacheDir: join(import.meta.dirname, 'node_modules/.vite'),
  plugins: [oldest, wireup()],
  test: {
    include: ['{fastify,express,hono}/src/*.test.ts'],
    // These load the workspace's frameworks, through a tracer, a library or the compiler.
    exclude: ['**/conformance-traced.test.ts', '**/async-errors.test.ts', '**/plain-routes.test.ts'],
    testNamePattern: new RegExp(`^(?!.*(${SKIPPED.join('|')}))`),
    testTimeout: 30_000,
  },
})

import { defineConfig } from 'vitest/config'

// The types of routes that inject nothing, in a program that has never imported the adapter.
export default defineConfig({
  test: {
    name: 'fastify-without-wireup',
    typecheck: {
      enabled: true,
      only: true,
      include: ['src/plain-routes.test-d.ts'],
      tsconfig: 'tsconfig.baseline.json',
    },
  },
})

// For `wireup check` and `wireup graph`, which see the routes too. It starts nothing.
import { container } from './container.ts'
import { createApp } from './http/fastify.ts'

export const app = createApp(container)
export { container }

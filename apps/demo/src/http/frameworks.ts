import type { Container } from '@wireup/core'
import { type Servable, servable } from './listen.ts'

/** Each loads only its own framework. Fastify and Nest close the container when they close. */
export const frameworks = {
  async fastify(container: Container): Promise<Servable> {
    const app = (await import('./fastify.ts')).createApp(container)
    await app.ready()
    return app
  },

  async express(container: Container): Promise<Servable> {
    const app = await (await import('./express.ts')).createApp(container)
    return servable(app, container)
  },

  async hono(container: Container): Promise<Servable> {
    const { getRequestListener } = await import('@hono/node-server')
    const app = await (await import('./hono.ts')).createApp(container)
    return servable(getRequestListener(app.fetch), container)
  },

  async nest(container: Container): Promise<Servable> {
    const app = await (await import('./nest.ts')).createApp(container)
    return { server: app.getHttpServer(), close: () => app.close() }
  },
}

export type Framework = keyof typeof frameworks

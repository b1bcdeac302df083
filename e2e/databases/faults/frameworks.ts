import 'reflect-metadata'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { getRequestListener } from '@hono/node-server'
import { Controller, Module, Post } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { wireupExpress } from '@wireup/express'
import { wireupFastify } from '@wireup/fastify'
import { wireupHono } from '@wireup/hono'
import { WireupModule } from '@wireup/nest-bridge'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'

async function listen(listener, container) {
  const server = createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { server, close: () => new Promise((closed) => server.close(closed)).then(() => container.close()) }
}

/** Each serves `handle` at POST /, with a 2xx if it returns and a 500 if it throws. */
export const FRAMEWORKS = {
  async fastify(container, handle) {
    const app = Fastify()
    app.register(wireupFastify(container))
    app.post('/', handle)
    await app.listen({ port: 0, host: '127.0.0.1' })
    return app
  },
  express(container, handle) {
    const app = express().set('env', 'test').use(wireupExpress(container))
    app.post('/', async (_, response) => response.send(await handle()))
    return listen(app, container)
  },
  hono(container, handle) {
    const app = new Hono().use(wireupHono(container)).onError((_, c) => c.body(null, 500))
    app.post('/', async (c) => c.text(await handle()))
    return listen(getRequestListener(app.fetch), container)
  },
  async nest(container, handle) {
    // Decorators are applied by hand, so that Node runs this file as it is.
    class Writes {
      write() {
        return handle()
      }
    }
    Post()(Writes.prototype, 'write', Object.getOwnPropertyDescriptor(Writes.prototype, 'write'))
    Controller()(Writes)
    class App {}
    Module({ imports: [WireupModule.forRoot(container)], controllers: [Writes] })(App)
    const app = await NestFactory.create(App, { logger: false, abortOnError: false })
    const server = await app.listen(0, '127.0.0.1')
    return { server, close: () => app.close().then(() => container.close()) }
  },
}

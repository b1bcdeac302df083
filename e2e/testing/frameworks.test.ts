import 'reflect-metadata'
import { once } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import { serve } from '@hono/node-server'
import { Controller, Get, Inject, Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { ExpressAdapter } from '@nestjs/platform-express'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { createContainer, factory, handlers, inject, injected } from '@wireup/core'
import { isolate } from '@wireup/core/testing'
import { wireupExpress } from '@wireup/express'
import { wireupFastify } from '@wireup/fastify'
import { wireupHono } from '@wireup/hono'
import { WireupModule } from '@wireup/nest-bridge'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import supertest from 'supertest'
import { describe, expect, it, onTestFinished } from 'vitest'

class Mailer {
  name = 'real'
}
class Signup {
  constructor(mailer) {
    this.mailer = mailer
  }
}
class Session extends Signup {}

const PATHS = ['/singleton', '/scoped', '/class']

/** The same three routes for any framework, whose `send` makes a response of a text. */
function routes(send) {
  class Handler {
    mailer = injected(Mailer)
    get(first, second) {
      return send(first, second, this.mailer.name)
    }
  }
  const route = (key) => inject([key], (first, second, { mailer }) => send(first, second, mailer.name))
  return Object.entries({
    '/singleton': route(Signup),
    '/scoped': route(Session),
    '/class': handlers(Handler).get,
  })
}

async function listening(server) {
  if (!server.listening) await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return server
}

const byInject = (app) => async (path) => (await app.inject(path)).body

async function nest(container, adapter) {
  class Routes {
    constructor(signup) {
      this.signup = signup
    }
    singleton() {
      return this.signup.mailer.name
    }
    class() {
      return injected(Mailer).name
    }
  }
  Routes.prototype.scoped = inject([Session], ({ mailer }) => mailer.name)
  for (const path of PATHS) {
    const method = path.slice(1)
    Get(path)(Routes.prototype, method, Object.getOwnPropertyDescriptor(Routes.prototype, method))
  }
  Inject(Signup)(Routes, undefined, 0)
  Controller()(Routes)
  class App {}
  Module({ imports: [WireupModule.forRoot(container)], controllers: [Routes] })(App)
  const app = await NestFactory.create(App, adapter, { logger: false, abortOnError: false })
  await app.listen(0, '127.0.0.1')
  return listening(app.getHttpServer())
}

/** Each gives a server that listens, and the ways that its framework has to send a request with no socket. */
const frameworks = {
  async Fastify(container) {
    const app = Fastify().register(wireupFastify(container))
    for (const [path, handler] of routes((_request, _reply, text) => text)) app.get(path, handler)
    await app.listen({ port: 0, host: '127.0.0.1' })
    return [await listening(app.server), { 'app.inject': byInject(app) }]
  },
  async Express(container) {
    const app = express()
    // Middleware that loses the async context, ahead of the adapter.
    const queue = []
    const timer = setInterval(() => queue.splice(0).map((next) => next()))
    onTestFinished(() => clearInterval(timer))
    app.use((_request, _response, next) => queue.push(next), wireupExpress(container))
    for (const [path, handler] of routes((_request, response, text) => response.send(text)))
      app.get(path, handler)
    const ownServer = async (path) => (await supertest(app).get(path)).text
    return [await listening(app.listen(0, '127.0.0.1')), { 'supertest, on a server of its own': ownServer }]
  },
  async Hono(container) {
    const app = new Hono().use(wireupHono(container))
    for (const [path, handler] of routes((c, _next, text) => c.text(text))) app.get(path, handler)
    const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false })
    return [await listening(server), { 'app.request': async (path) => (await app.request(path)).text() }]
  },
  'Nest on Express': async (container) => [await nest(container, new ExpressAdapter())],
  async 'Nest on Fastify'(container) {
    const adapter = new FastifyAdapter()
    return [await nest(container, adapter), { 'app.inject': byInject(adapter) }]
  },
}

describe.each(Object.keys(frameworks))('isolate, on %s', (framework) => {
  it("gives concurrent tests their own fakes by every client, and closes each test's singletons", async () => {
    const [opened, closed] = [[], []]
    async function* signup(mailer) {
      opened.push(mailer.name)
      yield new Signup(await setImmediate(mailer))
      closed.push(mailer.name)
    }
    // Nest's constructors hold a singleton, so an async one has to be built before they use it.
    const prepare = () => framework.startsWith('Nest') && container.start()
    const container = createContainer({
      injectables: [
        Mailer,
        factory(signup, { as: Signup, deps: [Mailer] }),
        factory(Session, { lifetime: 'scoped', deps: [Mailer] }),
      ],
    })
    const [server, ownClients] = await frameworks[framework](container)
    const clients = {
      ...ownClients,
      supertest: async (path) => (await supertest(server).get(path)).text,
      fetch: async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).text(),
    }
    const check = async (name) => {
      const asks = Object.entries(clients).flatMap(([client, send]) =>
        PATHS.map(async (path) => expect(await send(path), `${path} by ${client}`).toBe(name)),
      )
      await Promise.all(asks)
    }
    const test = (name) =>
      isolate(container, async () => {
        container.override(Mailer, { name })
        await prepare()
        // The second round uses sockets that other tests have left in the pool.
        await check(name)
        await check(name)
        expect(closed).not.toContain(name)
      }).then(() => expect(closed).toContain(name))

    const names = ['a', 'b', 'c', 'd']
    await Promise.all([...names.map(test), check('real')])
    await check('real')
    expect([opened.sort(), closed.sort()]).toEqual([[...names, 'real'], names])
    await container.close()
  })
})

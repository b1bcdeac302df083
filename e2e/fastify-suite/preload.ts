// Loaded before each of Fastify's test files. It registers a plugin on every app that the file creates.
import { subscribe } from 'node:diagnostics_channel'
import { createContainer, currentScope, factory, token } from '@wireup/core'
import { wireupFastify } from '@wireup/fastify'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'

const mode = process.env.WIREUP_MODE
const Transaction = token('Transaction')
// Some of the tests fake the timers.
const nextTurn = setImmediate

/** It opens at once, and takes a turn of the event loop to close. */
function commitLater(): AsyncDisposable {
  return { [Symbol.asyncDispose]: () => new Promise((resolve) => nextTurn(resolve)) }
}

/** The least that any plugin with hooks does. A test that fails with it has nothing to do with Wireup. */
async function control(app: FastifyInstance): Promise<void> {
  app.addHook('onRequest', (_request, _reply, done) => done())
  app.addHook('onError', (_request, _reply, _error, done) => done())
  app.addHook('onReady', async () => {})
  app.addHook('onClose', async () => {})
}

async function useTransaction(app: FastifyInstance): Promise<void> {
  app.addHook('onRequest', (_request, _reply, done) => {
    currentScope().get(Transaction)
    done()
  })
}

subscribe('fastify.initialization', (message) => {
  const { fastify } = message as { fastify: FastifyInstance }
  if (mode === 'control') return void fastify.register(fastifyPlugin(control))
  const transaction = factory(commitLater, {
    as: Transaction,
    deps: [],
    lifetime: 'scoped',
    close: 'before-response',
  })
  // Some of the tests never answer their request. If it has a transaction, shutdown rightly waits 30 seconds for it.
  const settings = mode === 'transaction' ? { closeTimeout: 1000 } : {}
  const container = createContainer({ injectables: [transaction], ...settings })
  fastify.register(wireupFastify(container))
  if (mode === 'transaction') fastify.register(fastifyPlugin(useTransaction))
})

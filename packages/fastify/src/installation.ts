import type { Container } from '@wireup/core'
import { type RequestLifecycle, type RequestScope, watchNodeResponse } from '@wireup/core/adapter'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { Exchange, exchangeOf } from './exchange.ts'

/** The plugin, as registered in one context. The contexts below it inherit it, unless they have their own. */
export interface Installation {
  readonly instance: FastifyInstance
  readonly container: Container
  readonly lifecycle: RequestLifecycle<FastifyRequest>
}

const INSTALLATION = Symbol.for('wireup.fastify.installation')

type Carrier = { [INSTALLATION]?: Installation }

export function install(installation: Installation): void {
  ;(installation.instance as Carrier)[INSTALLATION] = installation
}

export function installationOf(instance: FastifyInstance): Installation | undefined {
  return (instance as Carrier)[INSTALLATION]
}

/** Gives the request's exchange, and opens it if this is the first hook. A closing container answers 503. */
export function open(request: FastifyRequest, reply: FastifyReply): Exchange | undefined {
  const existing = exchangeOf(request)
  if (existing) return existing
  let scope: RequestScope | undefined
  try {
    scope = installationOf(request.server)?.lifecycle.open(request)
  } catch (error) {
    turnAway(reply, error as Error)
  }
  if (!scope) return undefined
  const exchange = new Exchange(scope, request, reply)
  watchNodeResponse(exchange, request.raw, reply.raw)
  return exchange
}

/** Past the hooks and the error handler, as Fastify's own 503 is, since they may need a scope. */
function turnAway(reply: FastifyReply, err: Error): void {
  reply.log.info({ err }, 'request refused, as the container is closed')
  const message = 'Service Unavailable'
  reply.hijack().raw.writeHead(503, { 'content-type': 'application/json' })
  reply.raw.end(JSON.stringify({ statusCode: 503, error: message, message }))
}

import type { Container } from '@wireup/core'
import type { RequestEngine } from '@wireup/core/adapter'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'

/** The plugin, as registered in one context. The contexts below it inherit it, unless they have their own. */
export interface Installation {
  readonly instance: FastifyInstance
  readonly container: Container
  readonly engine: RequestEngine<FastifyRequest, FastifyReply>
}

const INSTALLATION = Symbol.for('wireup.fastify.installation')

type Carrier = { [INSTALLATION]?: Installation }

export function install(installation: Installation): void {
  ;(installation.instance as Carrier)[INSTALLATION] = installation
}

export function installationOf(instance: FastifyInstance): Installation | undefined {
  return (instance as Carrier)[INSTALLATION]
}

/** Calls `next` in a scope of the container that is nearest to the request's route, if it has one. */
export function serve<T>(request: FastifyRequest, reply: FastifyReply, next: () => T): T {
  const installation = installationOf(request.server)
  return installation ? installation.engine.serve(request, reply, next) : next()
}

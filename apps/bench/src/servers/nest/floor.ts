import type { ServerResponse } from 'node:http'
import { Controller, Get } from '@nestjs/common'
import type { FastifyInstance } from 'fastify'
import { ambientScope, asItIs, inScope } from '../../request/hand-scope.ts'
import { onFastify, serve } from './serve.ts'

@Controller()
class ScopedController {
  @Get('scoped')
  get() {
    return ambientScope().scoped(asItIs)
  }
}

export default await serve({ controllers: [ScopedController] }, (app) => {
  if (onFastify) {
    const fastify: FastifyInstance = app.getHttpAdapter().getInstance()
    fastify.addHook('onRequest', (_request, reply, done) => inScope(reply.raw, done))
  } else {
    app.use((_request: unknown, response: ServerResponse, next: () => void) => inScope(response, next))
  }
})

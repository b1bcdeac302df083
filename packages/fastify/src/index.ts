export { type Injected, inject } from '@wireup/core'
export { type WireupFastifyOptions, wireupFastify } from './plugin.ts'
export { FastifyBaseLogger, FastifyReply, FastifyRequest } from './tokens.ts'

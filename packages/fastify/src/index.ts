import './hook-overloads.ts'
import './overloads.ts'

export type { Injected } from '@wireup/core'
export { inject } from './inject.ts'
export { type WireupFastifyOptions, wireupFastify } from './plugin.ts'
export { FastifyBaseLogger, FastifyReply, FastifyRequest } from './tokens.ts'

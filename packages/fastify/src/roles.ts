import type { Role } from '@wireup/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { serve } from './installation.ts'

export const HANDLER: Role = { style: 'handler' }
export const ERROR_HANDLER: Role = { style: 'handler', requestAt: 1 }

export const HOOKS: ReadonlyMap<string, Role> = new Map<string, Role>([
  ['onRequest', { style: 'hook', callbackAt: 2, open }],
  ['preParsing', { style: 'hook', callbackAt: 3 }],
  ['preValidation', { style: 'hook', callbackAt: 2 }],
  ['preHandler', { style: 'hook', callbackAt: 2 }],
  ['preSerialization', { style: 'hook', callbackAt: 3, phase: 'sending' }],
  ['onSend', { style: 'hook', callbackAt: 3, phase: 'sending' }],
  ['onError', { style: 'hook', callbackAt: 3, phase: 'sending' }],
  ['onResponse', { style: 'hook', callbackAt: 2, phase: 'after' }],
  ['onTimeout', { style: 'hook', callbackAt: 2, phase: 'after' }],
  ['onRequestAbort', { style: 'hook', callbackAt: 1, phase: 'after' }],
])

/** A hook that was added before the plugin runs before the plugin's own, so it opens the scope. */
function open([request, reply]: readonly unknown[], call: () => unknown): unknown {
  return serve(request as FastifyRequest, reply as FastifyReply, call)
}

/** The most parameters that a function may declare without injecting any. */
export function arityOf(fn: object, { callbackAt, requestAt = 0 }: Role): number {
  if (callbackAt === undefined) return requestAt + 2
  // Some plugins write one hook for every name: (request, reply, payloadOrDone, done).
  return fn.constructor.name === 'AsyncFunction' ? callbackAt + 1 : 4
}

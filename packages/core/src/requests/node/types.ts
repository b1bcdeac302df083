// biome-ignore-all lint/suspicious/noTsIgnore: the imports fail only where Node's types are missing

/** @ts-ignore A project for Workers or Deno has no @types/node. */
import type { IncomingMessage, ServerResponse } from 'node:http'
/** @ts-ignore */
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'

export type { Http2ServerRequest, Http2ServerResponse, IncomingMessage, ServerResponse }

export type AnyResponse = ServerResponse | Http2ServerResponse

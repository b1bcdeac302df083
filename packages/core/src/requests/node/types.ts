// biome-ignore-all lint/suspicious/noTsIgnore: the imports fail only where Node's types are missing

/** @ts-ignore A project for Workers or Deno has no @types/node. */
export type { IncomingMessage, ServerResponse } from 'node:http'
/** @ts-ignore */
export type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from 'node:http2'

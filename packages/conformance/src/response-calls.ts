// biome-ignore-all lint/suspicious/noExplicitAny: the calls are for several frameworks, and many are wrong on purpose
import { Readable } from 'node:stream'
import { pause } from './app/journal.ts'
import { nodeResponseIn } from './node-response.ts'

type Calls = Record<string, (response: any, note: (event: string) => void) => unknown>

/** What a handler of one framework can do to its response. */
export interface Repertoire {
  /** The object that the calls are made on, from the handler's arguments. */
  target(args: any[]): unknown
  readonly calls: Calls
  /** What the handler can see of the response between calls. */
  look(response: any): unknown
  /** Ends the response if the calls haven't, and gives what the handler returns. */
  finish(response: any, last: unknown): unknown
}

const LARGE = 'x'.repeat(100_000)

const NODE: Calls = {
  'status 201': (response) => Object.assign(response, { statusCode: 201 }) && undefined,
  'status 204': (response) => Object.assign(response, { statusCode: 204 }) && undefined,
  setHeader: (response) => response.setHeader('x-one', '1'),
  'a cookie': (response) => response.appendHeader('set-cookie', 'a=1'),
  'a bad header': (response) => response.setHeader('x-bad', 'line\nbreak'),
  removeHeader: (response) => response.removeHeader('x-one'),
  writeHead: (response) => response.writeHead(202, { 'x-two': '2' }),
  'writeHead with a message and a list': (response) =>
    response.writeHead(200, 'Fine', ['x-one', 'a', 'x-one', 'b']),
  'writeHead with a bad status': (response) => response.writeHead(42),
  'writeHead with a bad header': (response) => response.writeHead(200, { 'x-bad': 'отчёт' }),
  flushHeaders: (response) => response.flushHeaders(),
  write: (response) => void response.write('piece'),
  'write a buffer': (response) => void response.write(Buffer.from('bytes')),
  'write a lot': (response) => void response.write(LARGE),
  'write with a callback': (response, note) =>
    void response.write('noted', (error: any) => note(`written ${error?.code}`)),
  'write a number': (response) => void response.write(1),
  end: (response) => response.end(),
  'end with a body': (response) => response.end('the end'),
  'end with a number': (response) => response.end(1),
}

const lookAtNode = (response: any): unknown => [
  response.headersSent || response.statusCode,
  response.writableEnded,
]

function endNode(response: any): void {
  if (response.writableEnded) return
  // A `writeHead` that has thrown leaves its status behind.
  if (response.statusCode < 100) response.statusCode = 200
  response.end()
}

const under = (prefix: string, pick: (holder: any) => unknown, calls: Calls): Calls =>
  Object.fromEntries(
    Object.entries(calls).map(([name, call]) => [
      `${prefix} ${name}`,
      (holder, note) => call(pick(holder), note),
    ]),
  )

const node: Repertoire = { target: (args) => args[1], calls: NODE, look: lookAtNode, finish: endNode }

const express: Repertoire = {
  ...node,
  calls: {
    ...NODE,
    json: (response) => response.json({ some: 'thing' }),
    send: (response) => response.status(201).send('<p>'),
    sendStatus: (response) => response.sendStatus(403),
    'a 503': (response) => response.sendStatus(503),
    redirect: (response) => response.redirect('/elsewhere'),
    cookie: (response) => response.cookie('b', '2'),
    'json that cannot be written': (response) => response.json(1n),
  },
  finish(response) {
    endNode(response)
    // Nest responds again when its handler returns, and may throw. At once, that would rightly roll back.
    return pause(1)
  },
}

/** A `send` in the middle of a raw response makes Fastify cut the connection. What has got out by then is a race. */
const unlessHalfSent = (reply: any): any => (reply.raw.headersSent && !reply.sent ? undefined : reply)

const fastify: Repertoire = {
  target: (args) => args[1],
  calls: {
    ...under('raw', (reply) => reply.raw, NODE),
    code: (reply) => reply.code(201),
    'a bad code': (reply) => reply.code(42),
    header: (reply) => reply.header('x-three', '3'),
    cookie: (reply) => reply.header('set-cookie', 'b=2'),
    'a header that Node refuses': (reply) => reply.header('x-bad', 'отчёт'),
    trailer: (reply) => reply.trailer('x-sum', async () => 'sum'),
    send: (reply) => unlessHalfSent(reply)?.send('text'),
    'send an object': (reply) => unlessHalfSent(reply)?.send({ some: 'thing' }),
    'send nothing': (reply) => unlessHalfSent(reply)?.send(),
    'send a lot': (reply) => unlessHalfSent(reply)?.send(LARGE),
    'a 503': (reply) => unlessHalfSent(reply)?.code(503).send('later'),
    redirect: (reply) => unlessHalfSent(reply)?.redirect('/elsewhere'),
    hijack: (reply) => reply.hijack(),
  },
  look: (reply) => [reply.sent, lookAtNode(reply.raw)],
  finish(reply) {
    if (reply.sent || reply.raw.headersSent) return endNode(reply.raw)
    return reply.send(Readable.from(['last']))
  },
}

const WEB: Calls = {
  'a Response': () => new Response('text', { status: 201, headers: { 'set-cookie': 'a=1' } }),
  'an empty Response': () => new Response(null, { status: 204 }),
  'a large Response': () => new Response(LARGE),
  'a 503': () => new Response('later', { status: 503 }),
  'a Response with a bad status': () => new Response('text', { status: 42 }),
  'Response.json': () => Response.json({ some: 'thing' }),
  'Response.redirect': () => Response.redirect('http://localhost/elsewhere'),
  'a streamed Response': () =>
    new Response(Readable.toWeb(Readable.from([Buffer.from('one'), Buffer.from('two')])) as any, {
      headers: { 'content-type': 'text/event-stream' },
    }),
}

const lastResponse = (_: unknown, last: unknown): unknown => last ?? new Response('last')

const web: Repertoire = { target: () => undefined, calls: WEB, look: () => undefined, finish: lastResponse }

const hono: Repertoire = {
  target: (args) => args[0],
  calls: {
    ...WEB,
    status: (c) => c.status(202),
    header: (c) => c.header('x-one', '1'),
    cookie: (c) => c.header('set-cookie', 'b=2', { append: true }),
    'a bad header': (c) => c.header('x-bad', 'line\nbreak'),
    'a Response with a header that Node refuses': () =>
      new Response('text', { headers: { 'x-bad': '\u0007' } }),
    text: (c) => c.text('text'),
    json: (c) => c.json({ some: 'thing' }, 201),
    'json that cannot be written': (c) => c.json(1n),
    redirect: (c) => c.redirect('/elsewhere'),
    'read c.res': (c) => c.res.status,
    'set c.res': (c) => Object.assign(c, { res: new Response('set', { status: 202 }) }) && undefined,
    'a header on the outgoing response': (c) => c.env.outgoing.setHeader('x-raw', '1'),
  },
  look: (c) => c.finalized,
  finish: lastResponse,
}

/** Tells the framework by what it passes to a handler. */
export function repertoireFor(args: any[]): Repertoire {
  if (!nodeResponseIn(args)) return web
  if (args[0].env) return hono
  if (args[1].raw) return fastify
  return args[1].sendStatus ? express : node
}

// Counts the types that `tsc` instantiates for routes that inject nothing, with an adapter imported and without.
// The count is exact, so it needs no rounds and no quiet machine.
import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { parseArgs } from 'node:util'
import { writeScratch } from './harness/scratch.ts'

const ROUTES = 300

interface App {
  readonly head: string
  /** The usual forms of a route, which take turns. Each `#` becomes the route's number. */
  readonly forms: readonly string[]
}

const APPS: Readonly<Record<string, App>> = {
  fastify: {
    head: "import Fastify from 'fastify'\nconst app = Fastify()",
    forms: [
      "app.get('/a#', async (request, reply) => ({ id#: request.id, sent: reply.sent }))",
      "app.get<{ Params: { id#: string } }>('/b#/:id#', async (request) => ({ id: request.params.id# }))",
      "app.post('/c#', { schema: { body: { type: 'object', required: ['name#'] } } }, async (request, reply) => reply.code(201).send(request.body))",
      "app.put('/d#', { preHandler: async (request) => request.log.info('#') }, async (request) => request.url)",
      "app.route({ method: 'DELETE', url: '/e#', handler: async (request) => ({ id#: request.id }) })",
    ],
  },
  express: {
    head: "import express from 'express'\nconst app = express()",
    forms: [
      "app.get('/a#/:id', (request, response) => { response.json({ id#: request.params.id }) })",
      "app.post('/b#', express.json(), async (request, response) => { response.status(201).json(request.body) })",
      "app.put('/c#/:id', (request, response, next) => next(), (request, response) => { response.send(request.params.id) })",
    ],
  },
  hono: {
    head: "import { Hono } from 'hono'\nimport { validator } from 'hono/validator'\nconst app = new Hono()",
    forms: [
      "app.get('/a#/:id', (c) => c.json({ id#: c.req.param('id') }))",
      "app.delete('/b#', async (c) => c.text('#'))",
      "app.post('/c#', validator('json', (body) => ({ name#: String(body.name) })), (c) => c.json(c.req.valid('json'), 201))",
      "app.put('/d#/:id', async (c, next) => { await next() }, (c) => c.json({ id#: c.req.param('id') }))",
    ],
  },
}

const COMPILER_OPTIONS = {
  strict: true,
  module: 'nodenext',
  types: ['node'],
  skipLibCheck: true,
  noEmit: true,
}

function instantiations(source: string, tsc: string): number {
  writeScratch('type-cost/app.mts', source)
  const config = writeScratch(
    'type-cost/tsconfig.json',
    JSON.stringify({ compilerOptions: COMPILER_OPTIONS, files: ['app.mts'] }),
  )
  const output = execFileSync(process.execPath, [tsc, '-p', config, '--extendedDiagnostics'], {
    encoding: 'utf8',
  })
  const count = /^Instantiations:\s+(\d+)/m.exec(output)?.[1]
  if (!count) throw new Error(`The compiler gave no count:\n${output}`)
  return Number(count)
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { typescript: { type: 'string' }, 'each-form': { type: 'boolean' } },
})
const typescript =
  values.typescript ?? dirname(createRequire(import.meta.url).resolve('typescript/package.json'))
const tsc = join(typescript, 'bin/tsc')

console.log('| Routes | Without the adapter | With it | Ratio |\n|---|---|---|---|')
for (const name of positionals.length > 0 ? positionals : Object.keys(APPS)) {
  const app = APPS[name]
  if (!app) throw new Error(`There is no app called ${name}. Choose from ${Object.keys(APPS).join(', ')}.`)
  for (const forms of values['each-form'] ? app.forms.map((form) => [form]) : [app.forms]) {
    const routes = Array.from({ length: ROUTES }, (_, index) =>
      forms[index % forms.length]?.replaceAll('#', `${index}`),
    )
    const source = [app.head, ...routes].join('\n')
    const without = instantiations(source, tsc)
    const imported = instantiations(`import '@wireup/${name}'\n${source}`, tsc)
    const title = forms.length === 1 ? `\`${forms[0]?.slice(0, 50)}…\`` : name
    console.log(`| ${title} | ${without} | ${imported} | ${(imported / without).toFixed(2)} |`)
  }
}

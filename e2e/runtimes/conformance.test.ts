import { conformance } from '@wireup/conformance'
import { withResets } from './resetting-proxy.ts'
import { launch, runtimes } from './runtimes.ts'

const HONO = `import { Hono } from 'hono'
  import { conformanceApp } from '../../packages/hono/src/fixtures/conformance-app.ts'
  const { fetch } = await conformanceApp(Hono, app)`
const FETCH = `import { fetchApp } from '../../packages/conformance/src/fetch/fixtures/fetch-app.ts'
  const fetch = await fetchApp(app)`
const HONO_WAYS = ['json', 'redirect', 'a Response']

const adapters = [
  { name: 'hono 5', source: HONO, ways: HONO_WAYS },
  { name: 'hono 4', source: HONO, ways: HONO_WAYS, hono: 'hono4' },
  { name: 'a fetch function', source: FETCH },
]

const NO_HTTP2 = { 'HTTP/2': 'As it is set up by default, this server speaks only HTTP/1 without TLS.' }
const ONE_AT_A_TIME = {
  'pipelined requests on a socket that is dropped':
    'The runtime starts a pipelined request only once the one before it has been answered.',
}
const DROPS_WORK = 'workerd never resumes work that outlives its request, so it is not there to be refused.'
const HEAD_WITH_BODY = {
  'HTTP/2: HEAD': 'Deno breaks the protocol if a function gives a HEAD request a body. Hono drops it.',
}
const skips = {
  bun: { ...NO_HTTP2, ...ONE_AT_A_TIME },
  deno: ONE_AT_A_TIME,
  workerd: {
    ...NO_HTTP2,
    ...ONE_AT_A_TIME,
    'work that was not registered': DROPS_WORK,
    'the grace period also bounds waitUntil': DROPS_WORK,
  },
}

for (const runtime of runtimes) {
  for (const { name, source, ways, hono } of adapters) {
    conformance({
      name: `${name} on ${runtime}`,
      ways,
      skip: { ...skips[runtime], ...(runtime === 'deno' && source === FETCH && HEAD_WITH_BODY) },
      async launch(settings) {
        const app = `import { createApp } from '@wireup/conformance/app'
          const app = createApp(${JSON.stringify(settings)})`
        const server = await launch(runtime, `${app}\n${source}`, { hono })
        return runtime === 'workerd' ? withResets(server) : server
      },
    })
  }
}

import { once } from 'node:events'
import { describe, expect, test } from 'vitest'
import { currentScope, HttpRequest, inject } from '../index.ts'
import { serve, setUp, Transaction } from '../requests/fixtures/serve.ts'
import {
  describeNodeRequest,
  holdNodeResponse,
  injectionTarget,
  mapResult,
  requestLifecycle,
  requestToken,
  scopeOf,
  watchNodeResponse,
} from './index.ts'

// An adapter that uses nothing but the API of the first release.
const adapter = {
  name: 'wireupTiny',
  describe: ({ req }) => describeNodeRequest(req),
  holdResponse: ({ res }, scope) => holdNodeResponse(scope, res),
}
const Context = requestToken('Context', adapter, (context) => context)

async function start(handler) {
  const world = setUp()
  const lifecycle = requestLifecycle(world.container, adapter)
  await lifecycle.ready([{ name: 'GET /', handler, arity: 1 }])
  const { url } = await serve(async (req, res) => {
    const context = { req, res }
    let scope: ReturnType<typeof lifecycle.open>
    try {
      scope = lifecycle.open(context)
    } catch {
      res.writeHead(503).end()
      return
    }
    const working = scope.track(scope.run(async () => handler(context)))
    watchNodeResponse(scope, req, res)
    // A careless error handler, which answers 200.
    await working.catch(() => res.headersSent || res.end('sorry'))
  })
  return { ...world, lifecycle, url }
}

describe('an adapter that drives its scopes itself', () => {
  test('injects, and commits before it responds', async () => {
    const { url, events } = await start(
      inject([Transaction, Context, HttpRequest], (context, _tx, same, { url }) => {
        context.res.end(`${same === context} ${url}`)
      }),
    )
    expect(await (await fetch(`${url}/a?b`)).text()).toBe('true /a?b')
    expect(events).toEqual(['commit'])
  })

  test('withholds the response to a failed commit', async () => {
    const { url, reports } = await start(
      inject([Transaction], ({ res }, tx) => {
        tx.failsToCommit = true
        res.setHeader('set-cookie', 'a=1').end('created')
      }),
    )
    const { status, headers } = await fetch(url)
    expect([status, headers.get('set-cookie')]).toEqual([500, null])
    expect(reports).toMatchObject([{ code: 'COMMIT_FAILED' }])
  })

  test.each([
    ['a rejection that it tracks', 500, () => Promise.reject(new Error('boom'))],
    ['its own fail', 500, (context) => scopeOf(context).fail(new Error('boom'))],
    ["a service's fail", 200, () => currentScope().fail(new Error('boom'))],
  ])('rolls back on %s, and then answers %i', async (_, status, fail) => {
    const { url, until } = await start(
      inject([Transaction], async (context, _tx) => {
        await fail(context)
        context.res.end()
      }),
    )
    expect((await fetch(url)).status).toBe(status)
    expect(await until(/rollback/)).toEqual(['rollback: boom'])
  })

  test('keeps the scope for a handler whose client has left', async () => {
    const client = new AbortController()
    const world = await start(
      inject([Transaction], async (context, _tx) => {
        client.abort()
        await once(scopeOf(context).signal, 'abort')
        await new Promise(setImmediate)
        world.note(`closed: ${scopeOf(context).closed}`)
      }),
    )
    await fetch(world.url, client).catch(() => {})
    expect(await world.until(/rollback/)).toEqual(['closed: false', 'rollback: REQUEST_ABORTED'])
  })

  test('gets one scope for a request, and none once the container has closed', async () => {
    const { url, lifecycle, container } = await start(() => {})
    const context = {}
    const scope = lifecycle.open(context)
    expect([scopeOf(context) === scope, lifecycle.open(context)]).toEqual([true, undefined])
    scope.complete(200)
    await scope.whenClosed()
    await container.close()
    expect((await fetch(url)).status).toBe(503)
  })

  test("sees what the author's function returned, though a dependency was awaited", async () => {
    const target = (_tx) => undefined
    const injected = inject([Transaction], target)
    expect(injectionTarget(injected)).toBe(target)
    const mapped = mapResult(injected, (result) => result ?? 'nothing')
    expect(await setUp().container.scope(() => mapped())).toBe('nothing')
  })
})

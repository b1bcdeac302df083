import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { type Launched, launch, runtimes } from './runtimes.ts'

const SOURCE = `import { app } from './fixtures/sample-app.ts'
  const { fetch } = app`

describe.each(runtimes)('an app with bare Injected parameters, on %s', (runtime) => {
  let server: Launched
  beforeAll(async () => {
    server = await launch(runtime, SOURCE, {
      flags: runtime === 'deno' ? ['--unstable-no-legacy-abort'] : [],
    })
    return server.close
  })
  afterEach(() => expect(server.complaints()).toBe(''))

  const send = (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${server.port}${path}`, init)

  async function eventsUntilClosed() {
    const events: string[] = []
    await vi.waitUntil(async () => {
      events.push(...((await (await send('/events')).json()) as string[]))
      return events.includes('closed')
    }, 10_000)
    return events
  }

  test('answers a validated request, and finishes its cleanup after the response', async () => {
    const headers = { 'content-type': 'application/json' }
    const response = await send('/greetings', { method: 'POST', headers, body: '{"name":"Ada"}' })
    expect([response.status, await response.json()]).toEqual([201, { text: 'Hello, Ada' }])
    expect(await eventsUntilClosed()).toEqual(['query Ada', 'closed'])
  })

  test("keeps a text's length and its default content type", async () => {
    const response = await send('/home', { headers: { 'accept-encoding': 'identity' } })
    expect(await response.text()).toBe('Hello, home')
    expect(response.headers.get('content-length')).toBe('11')
    expect(response.headers.get('content-type')).toMatch(/^text\/plain/)
    expect(await eventsUntilClosed()).toEqual(['query home', 'closed'])
  })

  test('sends a large body whole', async () => {
    const response = await send('/large', { headers: { 'accept-encoding': 'identity' } })
    expect((await response.text()).length).toBe(1_000_000)
    expect(response.headers.get('content-type')).toMatch(/^text\/plain/)
    expect(response.headers.get('content-length')).toBe('1000000')
    expect(await eventsUntilClosed()).toEqual(['query large', 'closed'])
  })

  test('keeps a resource for as long as streamSSE writes', async () => {
    expect(await (await send('/ticks')).text()).toBe('data: 1\n\ndata: 2\n\ndata: 3\n\n')
    expect(await eventsUntilClosed()).toEqual(['query 1', 'query 2', 'query 3', 'closed'])
  })

  test('stops streamSSE and closes its resource when the client leaves', async () => {
    const reader = (await send('/endless')).body?.getReader()
    await reader?.read()
    await reader?.cancel()
    expect(await eventsUntilClosed()).toEqual(['stopped', 'closed'])
  })
})

import { expect, test, vi } from 'vitest'
import { wireupFetch } from '../../adapter/index.ts'
import { createContainer, factory, inject, injected, token } from '../../index.ts'

const Resource = token<string[]>('Resource')
const bytes = (text: string) => new TextEncoder().encode(text)
const request = (init?: RequestInit) => new Request('http://localhost/', init)

function setUp(respond: (events: string[]) => Response) {
  const events: string[] = []
  const onError = vi.fn()
  function* resource() {
    try {
      yield events
      events.push('closed')
    } catch (error) {
      events.push(`closed: ${(error as { code?: string }).code ?? (error as Error).message}`)
    }
  }
  const container = createContainer({
    injectables: [factory(resource, { as: Resource, deps: [], lifetime: 'scoped' })],
  })
  const handler = inject([Resource], (_: Request, log: string[]) => respond(log))
  return { events, onError, fetch: wireupFetch(container, handler, { onError }) }
}

test.each(
  Object.entries({
    text: () => new Response('text'),
    'no body': () => new Response(null, { status: 204 }),
    'a large body': () => new Response(new Uint8Array(9_000_000)),
    'a blob': () => new Response(new Blob(['blob'])),
  }),
)('a response with %s closes its scope without being read', async (_, respond) => {
  const { fetch, events } = setUp(respond)
  const response = await fetch(request())
  await vi.waitFor(() => expect(events).toEqual(['closed']))
  expect((await response.arrayBuffer()).byteLength).toBe((await respond().arrayBuffer()).byteLength)
})

test('a stream is read with its scope ambient, and only a little ahead of the client', async () => {
  let pulls = 0
  const pull = (controller: ReadableStreamDefaultController) => {
    controller.enqueue(bytes(`${injected(Resource).length}`))
    if (++pulls === 100) controller.close()
  }
  const { fetch, events } = setUp(() => new Response(new ReadableStream({ pull })))
  const response = await fetch(request())
  expect(pulls).toBeLessThan(10)
  expect(await response.text()).toBe('0'.repeat(100))
  expect(events).toEqual(['closed'])
})

test('an endless stream of large chunks is not read without bound', async () => {
  let pulls = 0
  const pull = (controller: ReadableStreamDefaultController) => {
    pulls++
    controller.enqueue(new Uint8Array(1024 * 1024))
  }
  const { fetch } = setUp(() => new Response(new ReadableStream({ pull })))
  await (await fetch(request())).body?.cancel()
  expect(pulls).toBeLessThan(16)
})

test("when the client leaves, a stream's cancel runs before the resources close", async () => {
  const client = new AbortController()
  const { fetch, events } = setUp((log) => {
    const cancel = () =>
      new Promise((resolve) => setImmediate(resolve)).then(() => void log.push('cancelled'))
    return new Response(new ReadableStream({ cancel }))
  })
  const response = await fetch(request({ signal: client.signal }))
  client.abort()
  await expect(response.text()).rejects.toMatchObject({ code: 'REQUEST_ABORTED' })
  await vi.waitFor(() => expect(events).toEqual(['cancelled', 'closed: REQUEST_ABORTED']))
})

test('a stream that fails gives its error to the client and to the generators', async () => {
  const { fetch, events } = setUp(
    () => new Response(new ReadableStream({ pull: () => Promise.reject(new Error('torn')) })),
  )
  await expect((await fetch(request())).text()).rejects.toThrow('torn')
  await vi.waitFor(() => expect(events).toEqual(['closed: torn']))
})

test('a response whose body is used up is refused, and leaves nothing open', async () => {
  const used = new Response('text')
  await used.text()
  const { fetch, events } = setUp(() => used)
  await expect(fetch(request())).rejects.toThrow(TypeError)
  expect(events).toEqual([expect.stringMatching(/^closed: /)])
})

test('a function that throws, or returns no response, gives a 500 and a report', async () => {
  const throwing = setUp(() => {
    throw new Error('boom')
  })
  expect((await throwing.fetch(request())).status).toBe(500)
  expect(throwing.events).toEqual(['closed: boom'])
  expect(throwing.onError.mock.calls).toMatchObject([[{ message: 'boom' }, {}]])
  const silent = setUp(() => undefined as never)
  expect((await silent.fetch(request())).status).toBe(500)
  expect(silent.onError.mock.calls[0]?.[0].message).toContain('returned no Response')
})

test('a Request that is sent again gets a new scope', async () => {
  const { fetch, events } = setUp(() => new Response('text'))
  const same = request()
  await fetch(same)
  await fetch(same)
  expect(events).toEqual(['closed', 'closed'])
})

test('ready names a service that the function injects and nothing provides', async () => {
  const handler = inject([Resource], (_: Request, _log: string[]) => new Response())
  await expect(wireupFetch(createContainer(), handler).ready()).rejects.toThrow(
    /The fetch function.*Resource/,
  )
})

test('a whole body is sent in the very response that was returned, and its scope has closed by then', async () => {
  const response = new Response('text')
  const { fetch, events } = setUp(() => response)
  expect(await fetch(request())).toBe(response)
  expect(events).toEqual(['closed'])
})

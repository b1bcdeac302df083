import { hasSubscribers } from 'node:diagnostics_channel'
import { once } from 'node:events'
import { Agent, createServer, request } from 'node:http'
import http2 from 'node:http2'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setImmediate } from 'node:timers/promises'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { wireupFetch, wireupListener } from '../adapter/index.ts'
import { isCollected, resource } from '../fixtures/support.ts'
import {
  Container,
  config,
  createContainer,
  factory,
  inject,
  injected,
  instance,
  lazy,
  setDefaultContainer,
} from '../index.ts'
import { isolate } from './index.ts'

const isListening = () => hasSubscribers('http.server.request.start')
const listenedOnImport = isListening()

const holder = (as, dep, lifetime) => factory((held) => ({ held }), { as, deps: [dep], lifetime })

function setUp(...more) {
  const log = []
  const [Cache, cache] = resource('Cache', log, { deps: ['mailer'] })
  const [Pool, pool] = resource('Pool', log)
  const container = createContainer({
    injectables: [instance('mailer', 'real'), holder('signup', 'mailer'), cache, pool, more],
    config: { url: 'real' },
  })
  const withMailer = (fake, fn) =>
    isolate(container, async () => {
      container.override('mailer', fake)
      await setImmediate()
      return fn()
    })
  /** What two isolated tests and some code outside them get, all at once. */
  const race = (ask) =>
    Promise.all([withMailer('one', ask), withMailer('two', ask), setImmediate().then(ask)])
  return { container, log, Cache, Pool, withMailer, race }
}

describe('isolate', () => {
  it('shows an override to its own call tree alone, by every way into the container', async () => {
    const { container, race } = setUp(holder('later', lazy('signup')), holder('locator', Container))
    await container.start()
    container.get('signup')
    const job = container.inject(['signup'], (signup) => signup)
    const picked = container.pick({ signup: 'signup' })
    const handler = inject(['signup'], (signup) => signup)
    const ways = [
      () => container.get('signup'),
      () => container.getAsync('signup'),
      () => container.scope((scope) => scope.get('signup')),
      () => container.scope(() => container.get('later').held()),
      () => container.scope(() => container.get('locator').held.get('signup')),
      () => container.run(() => injected('signup')),
      () => container.call(handler),
      () => container.get('later').held(),
      () => container.child().get('signup'),
      () => picked.signup,
      job,
    ]
    for (const way of ways)
      expect(
        (await race(way)).map(({ held }) => held),
        `${way}`,
      ).toEqual(['one', 'two', 'real'])
  })

  it('reaches a container that was ambient already, and makes none ambient', async () => {
    const { container, race, withMailer } = setUp()
    const ask = () => injected('mailer')
    await expect(withMailer('fake', ask)).rejects.toMatchObject({ code: 'NO_CONTAINER' })
    expect(await container.run(() => race(ask))).toEqual(['one', 'two', 'real'])
    setDefaultContainer(container)
    onTestFinished(() => setDefaultContainer(undefined))
    expect(await race(ask)).toEqual(['one', 'two', 'real'])
  })

  it('closes what was built on a fake, after its scopes, and shares and keeps the rest', async () => {
    const { container, log, Cache, Pool, withMailer } = setUp()
    const fake = new WeakRef({})
    const pool = await withMailer(fake.deref(), () => {
      container.scope((scope) => scope.get(Cache) && setImmediate().then(() => log.push('job done')))
      expect(container.get(Cache)).toBe(container.get(Cache))
      expect(container.get(Container)).toBe(container)
      return container.get(Pool)
    })
    expect(log).toEqual(['open Cache', 'open Pool', 'job done', 'close Cache'])
    expect(container.get(Pool)).toBe(pool)
    expect(await isCollected(fake)).toBe(true)
  })

  it('ends its overrides when it throws', async () => {
    const { container, log, Cache, withMailer } = setUp()
    await expect(withMailer('fake', () => container.get(Cache) && JSON.parse(''))).rejects.toThrow(
      SyntaxError,
    )
    expect([container.get('mailer'), log]).toEqual(['real', ['open Cache', 'close Cache']])
  })

  it('starts the container without running a factory that it has overridden', async () => {
    const connect = vi.fn()
    const { container, log } = setUp(
      factory(async () => connect(), { as: 'db' }),
      factory(() => injected('db'), { as: 'sly' }),
    )
    await isolate(container, async () => {
      container.override('db', 'fake')
      await container.start()
      expect(container.get('sly')).toBe('fake')
    })
    expect([connect.mock.calls, log]).toEqual([[], ['open Cache', 'open Pool']])
  })

  it('nests, lies over overrides that were made outside, and takes config', async () => {
    const { container, withMailer, race } = setUp()
    using _ = container.override(config('url'), 'suite')
    const read = () => `${container.get('signup').held} ${container.get(config('url'))}`
    await withMailer('outer', async () => {
      expect(await race(read)).toEqual(['one suite', 'two suite', 'outer suite'])
      expect(await isolate(container, () => container.override(config('url'), 'inner', read))).toBe(
        'outer inner',
      )
    })
  })

  it("reaches a child that is older than the test, which shares the test's singletons", async () => {
    const { container, withMailer } = setUp()
    const tenant = container.child({ injectables: [holder('own', 'signup'), holder('plain', config('url'))] })
    const replacing = container.child({ injectables: [instance('mailer', 'tenant')] })
    const plain = tenant.get('plain')
    const made = await withMailer('fake', () => {
      expect(tenant.get('own').held).toBe(container.get('signup'))
      expect(tenant.get('plain')).toBe(plain)
      expect([replacing.get('mailer'), replacing.get('signup').held]).toEqual(['tenant', 'fake'])
      tenant.override('plain', 'also isolated')
      return container.child()
    })
    expect([tenant.get('own').held.held, tenant.get('plain'), made.get('mailer')]).toEqual([
      'real',
      plain,
      'real',
    ])
  })

  it('warns of an override that is made outside it while it runs', async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warning.mockRestore())
    const { container, withMailer } = setUp()
    const running = withMailer('fake', () => {})
    container.override('signup', 'leaks').restore()
    await running
    container.override('signup', 'fine').restore()
    expect(warning.mock.calls.map(([, , code]) => code)).toEqual(['OVERRIDE_NOT_ISOLATED'])
  })

  it('watches no request until it is first called', async () => {
    await isolate(createContainer(), () => {})
    expect([listenedOnImport, isListening()]).toEqual([false, true])
  })

  it('refuses what is no container, no function, or closed', async () => {
    const { container } = setUp()
    await expect(isolate(() => {})).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
    await expect(isolate(container)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
    await container.close()
    await expect(isolate(container, () => {})).rejects.toMatchObject({ code: 'CONTAINER_CLOSED' })
  })
})

describe('a request', () => {
  const listenerFor = (container) =>
    wireupListener(
      container,
      inject(['signup'], (_request, response, signup) => void response.end(signup.held)),
    )

  async function serve(container, create = createServer) {
    const server = create(listenerFor(container)).listen(0, '127.0.0.1')
    onTestFinished(() => {
      server.close()
      server.closeAllConnections?.()
    })
    await once(server, 'listening')
    return { port: server.address().port, url: `http://127.0.0.1:${server.address().port}` }
  }

  it('belongs to the test that sent it, though the tests take turns on one socket', async () => {
    const { container, race } = setUp()
    const { url } = await serve(container)
    const agent = new Agent({ keepAlive: true, maxSockets: 1 })
    const get = async () => text((await once(request(url, { agent }).end(), 'response'))[0])
    const streamed = async () => {
      const sending = request(url, { agent, method: 'POST' })
      sending.write('the answer comes before the end')
      const [response] = await once(sending, 'response')
      sending.end()
      return text(response)
    }
    for (const ask of [get, streamed, get, () => fetch(url).then((response) => response.text())]) {
      for (let round = 0; round < 3; round++) expect(await race(ask)).toEqual(['one', 'two', 'real'])
    }
  })

  it('belongs to the test that sent it, among the streams of one HTTP/2 session', async () => {
    const { container, race } = setUp()
    const session = http2.connect((await serve(container, http2.createServer)).url)
    onTestFinished(() => session.destroy())
    expect(await race(() => text(session.request()))).toEqual(['one', 'two', 'real'])
  })

  it('belongs to the test that calls a fetch function', async () => {
    const { container, race } = setUp()
    const app = wireupFetch(
      container,
      inject(['signup'], (_request, signup) => new Response(signup.held)),
    )
    expect(await race(async () => (await app(new Request('http://localhost'))).text())).toEqual([
      'one',
      'two',
      'real',
    ])
  })

  it("is no test's if it comes from elsewhere, even as a copy of a test's, to a server that the test started", async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warning.mockRestore())
    const { container, withMailer } = setUp()
    await withMailer('fake', async () => {
      const sent = []
      const { port, url } = await serve(container, (listener) =>
        createServer(listener).on('request', ({ rawHeaders }) => sent.push(rawHeaders)),
      )
      expect(await (await fetch(url)).text()).toBe('fake')
      const headers = sent[0].map((part, index) => (index % 2 ? `${part}\r\n` : `${part}: `)).join('')
      expect(warning).not.toHaveBeenCalled()
      const copy = connect(port, '127.0.0.1').end(`GET / HTTP/1.1\r\n${headers}\r\n`)
      expect(await text(copy)).toMatch(/real$/)
    })
    expect(warning.mock.calls.map(([, , code]) => code)).toEqual(['REQUEST_NOT_ISOLATED'])
  })

  it('is warned of once if it comes by a Unix socket, and only while a test runs', async () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warning.mockRestore())
    const { container, withMailer } = setUp()
    const socketPath = join(
      process.platform === 'win32' ? '\\\\?\\pipe' : tmpdir(),
      `wireup-${process.pid}.sock`,
    )
    const server = createServer(listenerFor(container)).listen(socketPath)
    onTestFinished(() => server.close().closeAllConnections())
    await once(server, 'listening')
    const get = async () => text((await once(request({ socketPath }).end(), 'response'))[0])
    await withMailer('fake', () => {})
    expect([await get(), warning.mock.calls]).toEqual(['real', []])
    expect(await withMailer('fake', () => Promise.all([get(), get()]))).toEqual(['real', 'real'])
    expect(warning.mock.calls.map(([, , code]) => code)).toEqual(['REQUEST_NOT_ISOLATED'])
  })
})

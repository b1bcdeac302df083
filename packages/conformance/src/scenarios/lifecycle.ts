import { Container, factory, handlers, inject, token, worker } from '@wireup/core'
import { expect } from 'vitest'
import { createApp, withRoutes } from '../app/create-app.ts'
import { Journal, pause } from '../app/journal.ts'
import { Connection, Database, Pool, Trace, Transaction } from '../app/services.ts'
import { get, hidden, json, post, step } from '../app/steps.ts'
import type { App } from '../driver.ts'
import { Probe } from '../probe.ts'
import type { Context, Serve } from './context.ts'

const Mailer = token('Mailer')
const needsMailer = step([Database, Mailer], () => json('sent'))

const consumer = worker(
  async function* (journal, container) {
    journal.note('singletons', 'worker started')
    yield
    await pause()
    await container.scope(() => journal.note('singletons', 'last job'))
  },
  { deps: [Journal, Container] },
)

/** The message of an error that may come at start-up, or else with the first request. */
async function complaint(serve: Serve, app: App, line: string): Promise<string> {
  const server = await serve(app).catch((error: Error) => error)
  if (server instanceof Error) return server.message
  const { status, text } = await new Probe(server).send(line).reply
  expect(status).toBe(500)
  return text
}

/** Start-up, shutdown, and mistakes in setting an app up. */
export function lifecycle({ itAlone: it }: Context): void {
  it('the singletons are built before the server listens, and closed with it', async (serve) => {
    const app = createApp()
    const server = await serve(app)
    expect(app.journal.read('singletons')).toEqual(['database opened'])
    await server.close()
    expect(app.journal.read('singletons')).toEqual(['database opened', 'database closed'])
  })

  it('a worker starts after the singletons, and stops with the server, while scopes can still open', async (serve) => {
    const app = createApp({}, consumer)
    const server = await serve(app)
    expect(app.journal.read('singletons')).toEqual(['database opened', 'worker started'])
    await server.close()
    expect(app.journal.read('singletons').slice(2)).toEqual(['last job', 'database closed'])
    expect(app.journal.read('reports')).toEqual([])
  })

  it('without ready(app), the first requests start the container, once', async (serve) => {
    const app = createApp()
    const probe = new Probe(await serve({ ...app, callReady: false }))
    const replies = await Promise.all([1, 2, 3].map(() => probe.send('GET /ok').reply))
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200])
    expect(app.journal.read('singletons')).toEqual(['database opened'])
  })

  it('without ready(app), a wrong route fails even a request to another', async (serve) => {
    const app = withRoutes(createApp(), get('/mail', needsMailer))
    const text = await complaint(serve, { ...app, callReady: false }, 'GET /ok')
    expect(text + app.journal.read('reports')).toMatch(/Mailer|MISSING_DEPENDENCY/)
  })

  it('a singleton that fails stops the start-up, and the others are closed', async (serve) => {
    const refuse = (_: Database): Promise<never> => Promise.reject(new Error('no mail server'))
    const app = createApp({}, factory(refuse, { as: Mailer, deps: [Database] }))
    await expect(serve(app)).rejects.toThrow('no mail server')
    expect(app.journal.read('singletons')).toEqual(['database opened', 'database closed'])
  })

  it('at shutdown a slow request finishes, then its scope closes, then the singletons', async (serve) => {
    const app = createApp()
    const server = await serve(app)
    const request = new Probe(server).send('GET /wait', { headers: { connection: 'close' } })
    await app.journal.until(request.id, 'working')
    const atShutdown = app.journal
      .until('singletons', 'database closed')
      .then(() => app.journal.read(request.id))
    const closing = server.close()
    // The server has stopped taking requests once one fails or is turned away.
    const taken = (): Promise<boolean> =>
      new Probe(server).send('GET /pool').reply.then(
        ({ status }) => status === 200,
        () => false,
      )
    while (await taken());
    app.journal.note(request.id, 'go')
    expect((await request.reply).status).toBe(200)
    await closing
    expect((await atShutdown).slice(-3)).toEqual(['connection used', 'connection closed', 'scope closed'])
    expect(app.journal.read('reports')).toEqual([])
  })

  it('a request that arrives once the container is closed gets a 503', async (serve) => {
    const app = createApp()
    const probe = new Probe(await serve(app))
    await app.container.close()
    expect((await probe.send('GET /ok?recover=503').reply).status).toBe(503)
  })

  it('a write that shutdown had to roll back is not answered with a 2xx', async (serve) => {
    const app = createApp({ closeTimeout: 0 })
    const request = new Probe(await serve(app)).send('POST /rows/wait')
    await app.journal.until(request.id, 'working')
    await app.container.close()
    expect(app.journal.read(request.id)).toContain('rolled back: CLOSE_TIMEOUT')
    app.journal.note(request.id, 'go')
    expect((await request.reply).status).toBe(500)
  })

  it('a nested route that injects an unknown service fails start-up, and is named', async (serve) => {
    const app = withRoutes(createApp({}, consumer), post('/mail', needsMailer, { prefix: '/admin' }))
    const error = await serve(app).catch((thrown) => thrown)
    expect(error).toMatchObject({ code: 'MISSING_DEPENDENCY' })
    for (const part of [/POST \/admin\/mail/, /Mailer/, /dependency 2/]) expect(error.message).toMatch(part)
    expect(app.journal.read('singletons')).toEqual([])
  })

  it('middleware is checked too, and every problem is reported at once', async (serve) => {
    const guard = step([token('Guard')], () => undefined)
    const app = withRoutes(createApp(), get('/mail', needsMailer, { middleware: [guard] }))
    const { message } = await serve(app).catch((thrown) => thrown)
    for (const part of ['Mailer', 'Guard']) expect(message).toContain(part)
  })

  it('a route that a closure hides from start-up fails each request, and names what is missing', async (serve) => {
    const app = withRoutes(createApp(), get('/mail', hidden(needsMailer)))
    expect(await complaint(serve, app, 'GET /mail')).toContain('Mailer')
  })

  it("start-up runs none of the app's functions", async (serve) => {
    const calls: string[] = []
    const note = step([], ({ url }) => void calls.push(url))
    const app = withRoutes(createApp(), get('/noted', note, { prefix: '/nested', middleware: [note] }))
    await serve({ ...app, middleware: [note] })
    expect(calls).toEqual([])
  })

  it('a route made with container.inject is refused, or else waits for its commit', async (serve) => {
    const app = createApp()
    const handler = step([Transaction], () => json('created', 201))
    const wrap = (fn: (...args: unknown[]) => unknown) => app.container.inject([Transaction], fn)
    const server = await serve(withRoutes(app, post('/own-scope', { ...handler, wrap }))).catch(
      (error) => error,
    )
    if (server instanceof Error) expect(server.message).toContain('container.inject')
    else expect((await new Probe(server).send('POST /own-scope?commit=fails').reply).status).toBe(500)
  })

  it('two apps with two containers do not mix', async (serve) => {
    const [first, second] = [createApp(), createApp()]
    const probes = [new Probe(await serve(first)), new Probe(await serve(second))]
    const requests = probes.map((probe) => probe.send('POST /rows'))
    await Promise.all(requests.map(({ reply }) => reply))
    const rows = [first, second].map(({ container }) => [...container.get(Database).rows])
    expect(rows).toEqual(requests.map(({ id }) => [id]))
  })

  it('an adapter that is installed twice opens one scope, and commits once', async (serve) => {
    const app = createApp()
    const server = await serve({ ...app, installs: 2 })
    const request = new Probe(server).send('POST /rows?early')
    expect((await request.reply).status).toBe(201)
    await server.close()
    expect(app.journal.read(request.id)).toEqual([
      'connection opened',
      'connection used',
      'inserted',
      'committed',
      'connection closed',
      'scope closed',
    ])
    expect(app.journal.read('reports')).toEqual([])
  })

  it('without the adapter, the error names the missing line', async (serve) => {
    const text = await complaint(serve, { ...createApp(), installs: 0 }, 'GET /ok')
    expect(text).toMatch(/wireup\w+\(container|WireupModule\.forRoot/)
  })

  it('without the transform, start-up fails and names the missing line', async (serve) => {
    const bare = { ...step([Database, Pool, Trace], () => json('ok')), wrap: <T>(fn: T): T => fn }
    const starting = serve(withRoutes(createApp(), get('/bare', bare)))
    await expect(starting).rejects.toThrow(/GET \/bare[\s\S]*@wireup\/transform\/register/)
  })

  it("a service can inject the framework's own object", async (serve, { native }) => {
    if (!native) throw new Error('The driver names no token in `native`.')
    const Url = token<string>('Url')
    const provider = factory((value: unknown) => native.url(value as never), {
      as: Url,
      deps: [native.key],
      lifetime: 'scoped',
    })
    const handler = step([Url], (_, url) => json(url))
    const request = new Probe(await serve(withRoutes(createApp({}, provider), get('/own', handler)))).send(
      'GET /own',
    )
    expect((await request.reply).text).toContain(request.path('/own'))
  })

  it('a class handler that cannot be built stops the start-up, and the singletons are closed', async (serve) => {
    class Pages {
      declare show: (...args: never) => unknown
      constructor() {
        throw new Error('no templates')
      }
    }
    const asMethod = (fn: (...args: unknown[]) => unknown): ((...args: never) => unknown) => {
      Pages.prototype.show = fn
      return handlers(Pages).show
    }
    const app = withRoutes(createApp(), get('/page', { ...step([], () => json('page')), wrap: asMethod }))
    await expect(serve(app)).rejects.toThrow('no templates')
    expect(app.journal.read('singletons')).toEqual(['database opened', 'database closed'])
  })

  it('a class handler is built once, at start-up, and its methods take scoped services', async (serve) => {
    class Pages {
      declare show: (...args: never) => unknown
      constructor(journal: Journal) {
        journal.note('pages', 'built')
      }
    }
    const show = step([Connection], (_, { trace }) => json(trace.id))
    const asMethod = (fn: (...args: unknown[]) => unknown): ((...args: never) => unknown) => {
      Pages.prototype.show = inject([Connection], fn)
      return handlers(Pages).show
    }
    const app = createApp({}, factory(Pages, { deps: [Journal], lazy: true }))
    const probe = new Probe(await serve(withRoutes(app, get('/page', { ...show, wrap: asMethod }))))
    expect(app.journal.read('pages')).toEqual(['built'])
    for (const request of [probe.send('GET /page'), probe.send('GET /page')]) {
      expect((await request.reply).text).toBe(`"${request.id}"`)
      expect((await request.closed()).at(-1)).toBe('scope closed')
    }
    expect(app.journal.read('pages')).toEqual(['built'])
  })
}

import assert from 'node:assert'
import { EventEmitter, once } from 'node:events'
import {
  type ArgumentsHost,
  type CallHandler,
  Catch,
  Controller,
  type ExecutionContext,
  ForbiddenException,
  Get,
  Injectable,
  Logger,
  type MiddlewareConsumer,
  Module,
  Query,
  Redirect,
  Res,
  Scope,
  Sse,
  type Type,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common'
import type { NestFastifyApplication } from '@nestjs/platform-fastify'
import { createContainer, currentScope, factory, inject, injected, token } from '@wireup/core'
import { catchError, concat, fromEvent, map, of, takeUntil, throwError } from 'rxjs'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { createApp, listen, platforms } from '../fixtures/apps.ts'
import { type Injected, WireupModule } from '../index.ts'

/** Notes who used it, and how it was closed. */
type Session = string[]
const Session = token<Session>('Session')
/** Its commit always fails. */
const Transaction = token<object>('Transaction')

function setUp() {
  const events = new EventEmitter()
  const reports: unknown[] = []
  function* session(): Generator<Session> {
    const uses: Session = []
    try {
      yield uses
      events.emit('closed', [...uses, 'success'])
    } catch (error) {
      const { code, message } = error as { code?: string; message: string }
      events.emit('closed', [...uses, code ?? message])
    }
  }
  function* transaction(): Generator<object> {
    try {
      yield {}
    } finally {
      assert.fail('commit failed')
    }
  }
  const container = createContainer({
    injectables: [
      factory(session, { as: Session, lifetime: 'scoped' }),
      factory(transaction, { as: Transaction, deps: [], lifetime: 'scoped', close: 'before-response' }),
    ],
  })
  const imports = [WireupModule.forRoot(container, { onError: (error) => reports.push(error) })]
  const closed = once(events, 'closed').then(([uses]) => uses)
  return { events, reports, imports, closed }
}

const use = (who: string) => injected(Session).push(who) > 0
const turn = () => new Promise((resolve) => setImmediate(resolve))
const responseOf = (host: ArgumentsHost) => host.switchToHttp().getResponse()
const leaving = () => once(currentScope().signal, 'abort')

describe.each(platforms)('a request on %s', (platform) => {
  const serve = async (imports: object[], controller: Type) =>
    listen(await createApp(platform, { imports: imports as Type[], controllers: [controller] }))

  it('has one scope for its middleware, guard, interceptor, pipe, handler and async filter', async () => {
    const { imports, closed } = setUp()
    @Injectable()
    class Middleware {
      use(_request: unknown, _response: unknown, next: () => void, session: Injected<Session>) {
        session.push('middleware')
        next()
      }
    }
    @Catch()
    class Filter {
      async catch(_: unknown, host: ArgumentsHost) {
        responseOf(host).status(418).send()
        await once(responseOf(host).raw ?? responseOf(host), 'close')
        await turn()
        use('filter')
      }
    }
    @Controller()
    @UseGuards({ canActivate: () => use('guard') })
    @UseInterceptors({
      intercept: (_: ExecutionContext, next: CallHandler) => (use('interceptor') ? next.handle() : of()),
    })
    @UseFilters(Filter)
    class Routes {
      @Get()
      show(@Query({ transform: () => use('pipe') }) _query: unknown, session: Injected<Session>) {
        session.push('handler')
        throw new Error('boom')
      }
    }
    @Module({ imports, controllers: [Routes] })
    class Root {
      configure(consumer: MiddlewareConsumer) {
        consumer.apply(Middleware).forRoutes(Routes)
      }
    }
    expect((await (await listen(await createApp(platform, Root)))('/')).status).toBe(418)
    expect(await closed).toEqual(['middleware', 'guard', 'interceptor', 'pipe', 'handler', 'filter', 'boom'])
  })

  it('fails when a guard refuses it', async () => {
    const { imports, closed } = setUp()
    @Controller()
    @UseGuards({ canActivate: () => !use('guard') })
    class Routes {
      @Get()
      show() {}
    }
    expect((await (await serve(imports, Routes))('/')).status).toBe(403)
    expect(await closed).toEqual(['guard', 'Forbidden resource'])
  })

  it('fails when a request-scoped provider of Nest cannot be built', async () => {
    const { imports, closed } = setUp()
    @Controller({ scope: Scope.REQUEST })
    class Routes {
      constructor() {
        use('constructor')
        throw new ForbiddenException('no tenant')
      }
      @Get()
      show() {}
    }
    expect((await (await serve(imports, Routes))('/')).status).toBe(403)
    expect(await closed).toEqual(['constructor', 'no tenant'])
  })

  it.each(['handler', 'stream', 'interceptor'])(
    'fails when an interceptor swallows the error of a %s',
    async (path) => {
      const { imports, closed } = setUp()
      const refuse = () => {
        use(path)
        throw new ForbiddenException('no')
      }
      @Controller()
      @UseInterceptors({
        intercept: (_: ExecutionContext, next: CallHandler) =>
          next.handle().pipe(catchError(() => of('fine'))),
      })
      class Routes {
        @Get('handler')
        handler() {
          refuse()
        }
        @Get('stream')
        stream() {
          return of(1).pipe(map(refuse))
        }
        @Get('interceptor')
        @UseInterceptors({
          intercept: (_: ExecutionContext, next: CallHandler) => next.handle().pipe(map(refuse)),
        })
        interceptor() {}
      }
      expect(await (await (await serve(imports, Routes))(`/${path}`)).text()).toBe('fine')
      expect(await closed).toEqual([path, 'no'])
    },
  )

  it('keeps its scope for a handler that an interceptor has stopped waiting for', async () => {
    const { imports, closed, events } = setUp()
    @Controller()
    @UseInterceptors({
      intercept: (_: ExecutionContext, next: CallHandler) =>
        concat(next.handle().pipe(takeUntil(fromEvent(events, 'timeout'))), of('too slow')),
    })
    class Routes {
      @Get()
      async show() {
        await turn()
        events.emit('timeout')
        await once(events, 'go')
        use('late')
      }
    }
    expect(await (await (await serve(imports, Routes))('/')).text()).toBe('too slow')
    await turn()
    events.emit('go')
    expect(await closed).toEqual(['late', 'success'])
  })

  it.each(['passes it on', 'answers'])(
    'keeps its scope for a callback middleware that %s after the client has left',
    async (then) => {
      const { imports, closed, events, reports } = setUp()
      @Controller()
      class Routes {
        @Get()
        show() {
          use('handler')
        }
      }
      const app = await createApp(platform, { imports, controllers: [Routes] })
      app.use((_: unknown, response: { end(): void }, next: () => void) => {
        leaving()
          .then(turn)
          .then(() => use('middleware') && (then === 'answers' ? response.end() : next()))
        events.emit('working')
      })
      const client = new AbortController()
      events.once('working', () => client.abort())
      await expect((await listen(app))('/', { signal: client.signal })).rejects.toThrow('aborted')
      expect((await closed).filter((who: string) => who !== 'handler')).toEqual([
        'middleware',
        'REQUEST_ABORTED',
      ])
      expect(reports).toEqual([])
    },
  )

  it.each(['success', 'stream failed'])(
    'keeps its scope through an @Sse() stream that ends in %s',
    async (ending) => {
      const { imports, closed } = setUp()
      @Controller()
      class Routes {
        @Sse()
        stream(session: Injected<Session>) {
          const first = concat(
            of(1),
            turn().then(() => 2),
          )
          const last = ending === 'success' ? of() : throwError(() => new Error(ending))
          return concat(first, last).pipe(map((n) => ({ data: `${session.push(`event ${n}`)}` })))
        }
      }
      expect(await (await (await serve(imports, Routes))('/')).text()).toContain('data: 2')
      expect(await closed).toEqual(['event 1', 'event 2', ending])
    },
  )

  it.each(['redirect', 'events', 'then-throws'])(
    'gets a 500 from /%s when nothing was committed',
    async (path) => {
      const { imports } = setUp()
      @Controller()
      class Routes {
        @Get('redirect')
        @Redirect('/elsewhere')
        redirect() {
          injected(Transaction)
        }
        @Sse('events')
        events() {
          injected(Transaction)
          return of({ data: 'created' })
        }
        @Get('then-throws')
        thenThrows(@Res() response: { send(body: string): void }) {
          injected(Transaction)
          response.send('created')
          throw new Error('too late')
        }
      }
      const response = await (await serve(imports, Routes))(`/${path}`)
      expect([response.status, response.headers.get('location')]).toEqual([500, null])
      expect(await response.text()).toMatch(/^Internal Server Error$|"statusCode":500/)
    },
  )

  it("runs the app's own request hook, in its scope", async () => {
    const { imports, closed } = setUp()
    const app = await createApp(platform, { imports })
    app
      .getHttpAdapter()
      .setOnRequestHook((_: unknown, __: unknown, done: () => void) => use('hook') && done())
    await (await listen(app))('/nowhere')
    expect(await closed).toEqual(['hook', 'Cannot GET /nowhere'])
  })

  it('is never served by an app whose app.use() middleware injects something unknown', async () => {
    const app = await createApp(platform, { imports: setUp().imports })
    app.use(
      inject(['mailer'], function greet(_request: unknown, _response: unknown, _next: unknown, _mailer) {}),
    )
    await expect(app.init()).rejects.toThrow(/app\.use\(greet\).*'mailer'/)
  })

  it("has a cleanup's error logged by Nest, unless onError is given", async () => {
    const failure = new Error('cleanup failed')
    const leaky = factory(() => ({ [Symbol.dispose]: () => Promise.reject(failure) }), {
      as: 'leaky',
      lifetime: 'scoped',
    })
    const logged = vi.spyOn(Logger.prototype, 'error')
    onTestFinished(() => logged.mockRestore())
    @Controller()
    class Routes {
      @Get()
      show() {
        injected('leaky')
      }
    }
    await (await serve([WireupModule.forRoot(createContainer({ injectables: [leaky] }))], Routes))('/')
    await vi.waitFor(() => expect(logged).toHaveBeenCalledWith(failure))
  })
})

it("closes the scope of Fastify's app.inject() as a success", async () => {
  const { imports, closed } = setUp()
  @Controller()
  class Routes {
    @Get()
    show() {
      return use('handler')
    }
  }
  const app = (await createApp('fastify', { imports, controllers: [Routes] })) as NestFastifyApplication
  await app.init()
  expect((await app.inject({ url: '/' })).body).toBe('true')
  expect(await closed).toEqual(['handler', 'success'])
})

import {
  type ArgumentsHost,
  Catch,
  Controller,
  Get,
  Inject,
  type MiddlewareConsumer,
  Module,
  UseFilters,
  UseGuards,
} from '@nestjs/common'
import { APP_GUARD } from '@nestjs/core'
import { Container, type HttpRequest, injectable } from '@wireup/core'
import { describe, expect, it } from 'vitest'
import { createApp, createContext, listen } from '../fixtures/apps.ts'
import { watchWarnings } from '../fixtures/warnings.ts'
import { type Injected, WireupModule } from '../index.ts'

@injectable
class Rules {
  readonly open = true
}

@injectable
class Gate {
  readonly open: boolean
  visits = 0
  constructor(rules: Rules) {
    this.open = rules.open
  }
  canActivate() {
    return ++this.visits > 0 && this.open
  }
}

@injectable({ lifetime: 'scoped' })
class Doorman {
  constructor(private request: HttpRequest) {}
  canActivate() {
    return this.request.headers.has('x-ticket')
  }
}

const wireup = WireupModule.forRoot({ injectables: [Rules, Gate, Doorman] })

describe("a class of Wireup's that Nest is asked to build", () => {
  it("is the container's own, as a guard and in providers", async () => {
    @Controller()
    class Routes {
      constructor(
        private gate: Gate,
        @Inject('alias') private alias: Gate,
      ) {}
      @Get()
      @UseGuards(Gate)
      show() {
        return [this.gate.visits, this.alias.visits]
      }
    }
    const providers = [Gate, { provide: 'alias', useClass: Gate }]
    const app = await createApp('express', { imports: [wireup], controllers: [Routes], providers })
    expect(await (await (await listen(app))('/')).json()).toEqual([1, 1])
    expect(app.get<Container>(Container as never).get(Gate).visits).toBe(1)
  })

  it.each(['@UseGuards', 'APP_GUARD'])('may be scoped, as a guard in %s', async (where) => {
    @Controller()
    @UseGuards(...(where === '@UseGuards' ? [Doorman] : []))
    class Routes {
      @Get()
      show() {}
    }
    const providers = where === 'APP_GUARD' ? [{ provide: APP_GUARD, useClass: Doorman }] : []
    const get = await listen(
      await createApp('express', { imports: [wireup], controllers: [Routes], providers }),
    )
    const statuses = [(await get('/')).status, (await get('/', { headers: { 'x-ticket': '1' } })).status]
    expect(statuses).toEqual([403, 200])
  })

  it("is the container's own as a filter too, though @Catch and @Inject have left their metadata", async () => {
    @injectable({ lifetime: 'scoped' })
    @Catch(RangeError)
    class Apology {
      constructor(
        private request: HttpRequest,
        @Inject('word') private word: string,
      ) {}
      catch(_error: unknown, host: ArgumentsHost) {
        host
          .switchToHttp()
          .getResponse()
          .status(418)
          .send(`${this.word}, ${this.request.headers.get('x-user')}`)
      }
    }
    @Controller()
    @UseFilters(Apology)
    class Routes {
      @Get('range')
      range() {
        throw new RangeError()
      }
      @Get('other')
      other() {
        throw new TypeError()
      }
    }
    const imports = [WireupModule.forRoot({ injectables: [Apology], strict: true })]
    const providers = [{ provide: 'word', useValue: 'Sorry' }]
    const get = await listen(await createApp('express', { imports, controllers: [Routes], providers }))
    expect(await (await get('/range', { headers: { 'x-user': 'Ada' } })).text()).toBe('Sorry, Ada')
    expect((await get('/other')).status).toBe(500)
  })

  it("has a guard's parameters checked", async () => {
    class Unknown {}
    @injectable
    class Miswired {
      canActivate(_context: unknown, _unknown: Injected<Unknown>) {}
    }
    @Controller()
    @UseGuards(Miswired)
    class Routes {}
    const imports = [WireupModule.forRoot({ injectables: [Miswired] })]
    await expect(createContext({ imports, controllers: [Routes] })).rejects.toThrow('Miswired.canActivate')
  })

  it('is refused in providers if it is scoped, or the container lacks it', async () => {
    await expect(createContext({ imports: [wireup], providers: [Doorman] })).rejects.toMatchObject({
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining('Take it out of `providers`'),
    })
    const imports = [WireupModule.forRoot({ injectables: [Rules] })]
    await expect(createContext({ imports, providers: [Gate] })).rejects.toMatchObject({
      code: 'MISSING_DEPENDENCY',
      message: expect.stringContaining('Gate is @injectable'),
    })
  })

  it('is refused as middleware', async () => {
    @injectable
    class Audit {
      constructor(readonly rules: Rules) {}
      use() {}
    }
    @Module({ imports: [wireup] })
    class Root {
      configure(consumer: MiddlewareConsumer) {
        consumer.apply(Audit).forRoutes('/')
      }
    }
    await expect((await createApp('express', Root)).init()).rejects.toThrow('Audit is @injectable')
  })

  it("stays Nest's if it takes nothing and has a hook of Nest's", async () => {
    const warnings = watchWarnings()
    @injectable
    class Warmer {
      warm = false
      onModuleInit() {
        this.warm = true
      }
    }
    const app = await createContext({
      imports: [WireupModule.forRoot({ injectables: [Warmer] })],
      providers: [Warmer],
    })
    expect(app.get(Warmer, { each: true }).map(({ warm }) => warm)).toContain(true)
    expect(warnings).toEqual([expect.stringContaining('SECOND_INSTANCE')])
  })
})

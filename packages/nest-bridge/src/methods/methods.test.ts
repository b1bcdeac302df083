import {
  Controller,
  type ExecutionContext,
  Get,
  Inject,
  Injectable,
  Param,
  Query,
  SetMetadata,
  type Type,
  UseGuards,
} from '@nestjs/common'
import { REQUEST, Reflector } from '@nestjs/core'
import { Test } from '@nestjs/testing'
import { config, createContainer, factory, type HttpRequest, injectable, injected } from '@wireup/core'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createApp, httpAdapter, listen, platforms } from '../fixtures/apps.ts'
import { type Injected, NestRequest, type NestResponse, Wired, WireupModule } from '../index.ts'

@injectable({ lifetime: 'scoped' })
class Visit {
  constructor(readonly request: HttpRequest) {}
}

@injectable
class Clock {
  now() {
    return 'real'
  }
}

class Unknown {}

const ticket = factory(async () => 'awaited', { as: 'ticket', lifetime: 'scoped' })
const newContainer = () => createContainer({ injectables: [Visit, Clock, ticket], config: { size: 20 } })
const wireup = () => [WireupModule.forRoot(newContainer())]

describe.each(platforms)('a controller on %s', (platform) => {
  it('is built once, and its methods take scoped services, also outside the global prefix', async () => {
    let built = 0
    @Controller('users')
    class Users {
      number = ++built
      @Get(':id')
      find(@Param('id') id: string, visit: Injected<Visit>) {
        return [this.number, id, visit.request.url]
      }
    }
    const app = await createApp(platform, { imports: wireup(), controllers: [Users] })
    app.setGlobalPrefix('api', { exclude: ['users/:id'] })
    const get = await listen(app)
    expect(await (await get('/users/1?a')).json()).toEqual([1, '1', '/users/1?a'])
    expect(await (await get('/users/2')).json()).toEqual([1, '2', '/users/2'])
  })

  it('takes @Wired parameters in any position, which no pipe sees, and keeps its metadata', async () => {
    const seen: unknown[] = []
    class Base {
      @Get()
      @SetMetadata('role', 'admin')
      list(
        @Wired('ticket') ticket: string,
        @Query('q') q: string,
        @Wired(config('size')) size: number,
        clock: Injected<Clock>,
      ) {
        return [ticket, q, size, clock.now()]
      }
    }
    @Controller()
    class Users extends Base {}
    const app = await createApp(platform, { imports: wireup(), controllers: [Users] })
    app.useGlobalPipes({ transform: (value) => seen.push(value) && value })
    app.useGlobalGuards({
      canActivate: (context) =>
        seen.push(context.getHandler().name, new Reflector().get('role', context.getHandler())) > 0,
    })
    expect(await (await (await listen(app))('/?q=x')).json()).toEqual(['awaited', 'x', 20, 'real'])
    expect(seen).toEqual(['list', 'admin', 'x'])
    expect(new Users().list('a', 'b', 1, { now: () => 'fake' })).toEqual(['a', 'b', 1, 'fake'])
  })

  it('calls a @Wired route through a wrapper that was put on its instance', async () => {
    @Controller()
    class Time {
      @Get()
      show(@Wired(Clock) clock: Clock) {
        return clock.now()
      }
    }
    const app = await createApp(platform, { imports: wireup(), controllers: [Time] })
    const time = app.get(Time)
    time.show = (...args) => `traced ${Time.prototype.show.apply(time, args)}`
    expect(await (await (await listen(app))('/')).text()).toBe('traced real')
  })

  it("injects while it is still in Nest's request scope, and reaches the platform's own objects", async () => {
    @Controller()
    class Legacy {
      constructor(@Inject(REQUEST) readonly request: unknown) {}
      @Get()
      show(
        @Wired(NestRequest) request: unknown,
        response: Injected<NestResponse<{ header(a: string, b: string): void }>>,
      ) {
        response.header('x-seen', 'yes')
        return [request === this.request]
      }
    }
    const get = await listen(await createApp(platform, { imports: wireup(), controllers: [Legacy] }))
    for (const response of [await get('/'), await get('/')]) {
      expect([await response.json(), response.headers.get('x-seen')]).toEqual([[true], 'yes'])
    }
  })

  it('fails start-up with every problem of its routes and guards', async () => {
    @Injectable()
    class Guard {
      canActivate(_context: ExecutionContext, _unknown: Injected<Unknown>) {
        return true
      }
    }
    @Controller('users')
    @UseGuards(Guard)
    class Users {
      @Get(':id')
      typed(_missing: Injected<Unknown>) {}
      @Get('wired')
      wired(@Wired(Unknown) _missing: Unknown) {}
      @Get('bare')
      bare(@Query() _query: unknown, _clock: Clock) {}
    }
    const creating = createApp(platform, { imports: wireup(), controllers: [Users] })
    const { message, problems } = await creating.catch((error) => error)
    expect(problems).toHaveLength(4)
    for (const part of [
      'GET /users/:id (Users.typed)',
      '_missing',
      'GET /users/wired',
      'GET /users/bare',
      '@Wired(Key)',
      'Guard.canActivate',
    ]) {
      expect(message).toContain(part)
    }
  })

  it('checks a route that a decorator has wrapped', async () => {
    function Timed(_: object, __: string, descriptor: PropertyDescriptor) {
      const method = descriptor.value
      descriptor.value = function (this: unknown, ...args: unknown[]) {
        return method.apply(this, args)
      }
    }
    @Controller()
    class Erased {
      @Get()
      @Timed
      show(@Query() _query: unknown, _visit: Visit) {}
    }
    @Controller()
    class Miswired {
      @Get()
      @Timed
      show(_unknown: Injected<Unknown>) {}
    }
    @Controller()
    class Sound {
      @Get('typed')
      @Timed
      typed(visit: Injected<Visit>) {
        return visit.request.url
      }
      @Get('default')
      @Timed
      withDefault(visit: Visit = injected(Visit), page = 1) {
        return visit.request.url + page
      }
    }
    const boot = (controller: Type) => createApp(platform, { imports: wireup(), controllers: [controller] })
    await expect(boot(Erased)).rejects.toMatchObject({ code: 'TRANSFORM_MISSING' })
    await expect(boot(Miswired)).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
    const get = await listen(await boot(Sound))
    expect([await (await get('/typed')).text(), await (await get('/default')).text()]).toEqual([
      '/typed',
      '/default1',
    ])
  })

  it('fails start-up if @Wired is on a method that Nest does not call', async () => {
    @Injectable()
    class Jobs {
      run(@Wired(Clock) _clock: Clock) {}
    }
    const creating = createApp(platform, { imports: wireup(), providers: [Jobs] })
    await expect(creating).rejects.toThrow('Jobs.run has a @Wired parameter')
  })

  it('names the module if it was left out', async () => {
    const errors: Error[] = []
    @Controller()
    class Users {
      @Get()
      show(@Wired(Clock) _clock: Clock) {}
    }
    const app = await createApp(platform, { controllers: [Users] })
    app.useGlobalFilters({
      catch: (error, host) => errors.push(error) && host.switchToHttp().getResponse().send(),
    })
    await (await listen(app))('/')
    expect(errors[0]?.message).toContain('WireupModule.forRoot(container)')
  })

  it('works under Test.createTestingModule, where an override reaches its constructor and parameters', async () => {
    @Controller()
    class Time {
      constructor(readonly clock: Clock) {}
      @Get()
      show(clock: Injected<Clock>, visit: Injected<Visit>) {
        return [this.clock.now(), clock.now(), visit.request.method]
      }
    }
    const container = newContainer()
    const module = await Test.createTestingModule({
      imports: [WireupModule.forRoot(container)],
      controllers: [Time],
    }).compile()
    const app = module.createNestApplication(httpAdapter(platform), { forceCloseConnections: true })
    onTestFinished(() => app.close())
    const get = await listen(app)
    const show = async () => (await get('/')).json()
    expect(await container.override(Clock, { now: () => 'fake' }, show)).toEqual(['fake', 'fake', 'GET'])
    expect(await show()).toEqual(['real', 'real', 'GET'])
  })
})

import {
  Controller,
  Dependencies,
  type DynamicModule,
  forwardRef,
  Get,
  Headers,
  Inject,
  Injectable,
  Optional,
  Scope,
  SetMetadata,
} from '@nestjs/common'
import { DiscoveryModule, DiscoveryService, ModuleRef, REQUEST } from '@nestjs/core'
import { Client } from '@nestjs/microservices'
import { Test } from '@nestjs/testing'
import {
  getRepositoryToken,
  InjectDataSource,
  InjectEntityManager,
  InjectRepository,
  TypeOrmModule,
} from '@nestjs/typeorm'
import { WebSocketGateway } from '@nestjs/websockets'
import {
  createContainer,
  factory,
  type HttpRequest,
  injectable,
  instance,
  type Lazy,
  named,
  qualified,
} from '@wireup/core'
import { type DataSource, type EntityManager, EntitySchema, type Repository } from 'typeorm'
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { createApp, createContext, listen, moduleOf } from '../fixtures/apps.ts'
import { watchWarnings } from '../fixtures/warnings.ts'
import { fromNest, type Injected, Wired, WireupModule } from '../index.ts'

class Outbox {
  constructor(readonly name: string) {}
}
const outboxes = ['mail', 'sms'].map((name) => ({ provide: name, useValue: new Outbox(name) }))

const boot = (injectables: object[], providers: object[] = outboxes, options = {}) =>
  createContext({ imports: [WireupModule.forRoot({ injectables, ...options })], providers })
const bootOwn = (injectables: object[], providers: object[] = outboxes) =>
  createContext({ imports: [WireupModule.forRoot(createContainer({ injectables }))], providers })

let warnings: string[]
beforeEach(() => {
  warnings = watchWarnings()
})

describe("Nest's scope, on a class that Wireup builds", () => {
  @Injectable({ scope: Scope.REQUEST })
  class Caller {
    name = 'anonymous'
  }

  it('keeps one caller from the next', async () => {
    @Controller()
    class WhoAmI {
      @Get()
      show(@Headers('x-user') user: string | undefined, caller: Injected<Caller>) {
        caller.name = user ?? caller.name
        return caller.name
      }
    }
    const imports = [WireupModule.forRoot({ injectables: [Caller] })]
    const get = await listen(await createApp('express', { imports, controllers: [WhoAmI] }))
    expect(await (await get('/', { headers: { 'x-user': 'ada' } })).text()).toBe('ada')
    expect(await (await get('/')).text()).toBe('anonymous')
    expect(warnings).toEqual([])
  })

  it('is refused where the class is a singleton all the same', async () => {
    class Heir extends Caller {}
    const refusal = {
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining("has Nest's Scope.REQUEST"),
    }
    await expect(bootOwn([Caller])).rejects.toMatchObject(refusal)
    await expect(bootOwn([Heir])).rejects.toMatchObject(refusal)
    await expect(boot([factory(Caller, { lifetime: 'singleton' })])).rejects.toMatchObject(refusal)
  })

  it('is refused where autowire finds the class for a route', async () => {
    @Controller()
    class WhoAmI {
      @Get()
      show(_caller: Injected<Caller>) {}
    }
    const imports = [WireupModule.forRoot({ autowire: true })]
    await expect(createApp('express', { imports, controllers: [WhoAmI] })).rejects.toThrow(
      "Caller has Nest's Scope.REQUEST",
    )
  })

  it('is warned of where it is transient or durable, and Wireup is not', async () => {
    @Injectable({ scope: Scope.TRANSIENT })
    class Log {}
    @Injectable({ scope: Scope.REQUEST, durable: true })
    class Tenant {}
    await boot([factory(Log, { lifetime: 'transient' })])
    expect(warnings).toEqual([])
    await boot([Log, Tenant, factory(Caller, { lifetime: 'transient' })])
    expect(warnings).toEqual([
      expect.stringContaining("NEST_METADATA_IGNORED: Log has Nest's Scope.TRANSIENT"),
      expect.stringContaining('Tenant is durable'),
      expect.stringContaining('a singleton may keep it'),
    ])
  })
})

describe('@Inject, on a class that Wireup builds', () => {
  @injectable
  class Texter {
    constructor(@Inject('sms') readonly outbox: Outbox) {}
  }

  it("gives the token's value, though the type has another provider", async () => {
    const app = await boot([Texter, fromNest(Outbox, 'mail')])
    expect([app.get(Texter).outbox.name, warnings]).toEqual(['sms', []])
  })

  it('keeps the names, the keys and the other arguments of its provider', async () => {
    class Pager {
      constructor(
        readonly tries: number,
        @Inject('sms') readonly outbox: Lazy<Outbox>,
        @Inject('mail') readonly later: Lazy<Promise<Outbox>>,
        @Inject('nowhere') readonly given: string,
      ) {}
    }
    const pager = factory(Pager, { as: 'alerts', args: { tries: 3, given: 'by hand' } })
    const { container } = (await boot([named({ pager })])).get(WireupModule)
    expect(container.get('pager')).toBe(container.get('alerts'))
    const { tries, outbox, later, given } = container.get(Pager)
    expect([tries, outbox().name, given]).toEqual([3, 'sms', 'by hand'])
    await expect(later()).resolves.toEqual({ name: 'mail' })
  })

  it("takes a key of Wireup's, a @Wired dependency, a forwardRef and @Dependencies", async () => {
    @injectable
    class Server {
      constructor(
        @Inject('PORT') readonly port: number,
        @Wired(qualified('PORT', 'admin')) readonly admin: number,
        @Inject(forwardRef(() => Outbox)) readonly outbox: object,
      ) {}
    }
    @injectable
    @Dependencies('sms')
    class Listed {
      constructor(readonly outbox: Outbox) {}
    }
    const app = await boot(
      [Server, Listed, instance('PORT', 80), instance(qualified('PORT', 'admin'), 81)],
      [...outboxes, { provide: Outbox, useValue: new Outbox('class') }],
    )
    expect({ ...app.get(Server) }).toEqual({ port: 80, admin: 81, outbox: { name: 'class' } })
    expect([app.get(Listed).outbox.name, warnings]).toEqual(['sms', []])
  })

  it('goes through a fromNest that the app has listed, so that its override still reaches the class', async () => {
    const alias = { provide: 'texts', useExisting: 'sms' }
    const app = await boot([Texter, fromNest(Outbox, 'texts')], [...outboxes, alias])
    const name = () => app.get(Texter).outbox.name
    expect(app.get(WireupModule).container.override(Outbox, { name: 'fake' }, name)).toBe('fake')
    expect([name(), warnings]).toEqual(['sms', []])
  })

  it('passes to a subclass only with the constructor', async () => {
    @injectable
    class Heir extends Texter {}
    @injectable
    class Mailer extends Texter {
      constructor(outbox: Outbox) {
        super(new Outbox(`own ${outbox.name}`))
      }
    }
    const app = await boot([Heir, Mailer, fromNest(Outbox, 'mail')])
    expect([app.get(Heir).outbox.name, app.get(Mailer).outbox.name]).toEqual(['sms', 'own mail'])
  })

  it('sets a property, on the one instance, which is disposed once', async () => {
    let disposed = 0
    @injectable({ as: 'notifier' })
    class Notifier {
      @Inject('sms') readonly outbox!: Outbox
      @Optional() @Inject('nowhere') readonly spare = 'its own';
      [Symbol.dispose]() {
        disposed++
      }
    }
    const app = await boot([Notifier])
    const { container } = app.get(WireupModule)
    expect({ ...container.get('notifier') }).toEqual({ outbox: { name: 'sms' }, spare: 'its own' })
    expect(container.get('notifier')).toBe(container.get(Notifier))
    await app.close()
    expect([disposed, warnings]).toEqual([1, []])
  })

  it('leaves out a class that is switched off, whose condition sees only the real config', async () => {
    @injectable({ when: (config) => config.texts })
    class Notifier {
      @Inject('sms') readonly outbox!: Outbox
    }
    const app = (texts: boolean) => boot([Notifier, false], outboxes, { config: { texts }, strict: true })
    expect((await app(false)).get(WireupModule).container.has(Notifier)).toBe(false)
    expect((await app(true)).get(Notifier).outbox.name).toBe('sms')
  })

  it("takes Nest's provider of a token while Wireup's is switched off", async () => {
    @injectable
    class Notifier {
      @Inject('sms') readonly property!: Outbox
      constructor(
        @Inject('sms') readonly required: Outbox,
        @Optional() @Inject(Outbox) readonly optional?: Outbox,
      ) {}
    }
    const when = (config) => config.isOwn
    const own = ['sms', Outbox].map((key) => instance(key, new Outbox('own'), { when }))
    const providers = [...outboxes, { provide: Outbox, useValue: new Outbox('default') }]
    // The conditions must see the schema's output, in which 'false' is false.
    const validate = vi.fn((config) => ({ value: { isOwn: config.isOwn === 'true' } }))
    const namesWith = async (isOwn: string) => {
      const options = { config: { isOwn }, configSchema: { '~standard': { validate } }, strict: true }
      const { property, required, optional } = (await boot([Notifier, own], providers, options)).get(Notifier)
      return [property.name, required.name, optional?.name]
    }
    expect(await namesWith('false')).toEqual(['sms', 'sms', 'default'])
    expect(validate).toHaveBeenCalledOnce()
    expect(await namesWith('true')).toEqual(['own', 'own', 'own'])
  })

  it('asks no condition of a config that fails its schema', async () => {
    const when = vi.fn(() => true)
    const configSchema = { '~standard': { validate: () => ({ issues: [{ message: '', path: ['isOwn'] }] }) } }
    const booting = boot([Texter, instance('sms', new Outbox('own'), { when })], outboxes, { configSchema })
    await expect(booting).rejects.toMatchObject({ code: 'INVALID_CONFIG' })
    expect(when).not.toHaveBeenCalled()
  })

  it("is checked in a container of the app's own making", async () => {
    @injectable
    class Notifier {
      @Inject('sms') readonly outbox!: Outbox
    }
    await expect(bootOwn([Texter, fromNest(Outbox, 'mail')])).rejects.toMatchObject({
      code: 'INVALID_PROVIDER',
      message: expect.stringContaining(
        "Texter (parameter outbox) has @Inject('sms'), but Wireup gives it Outbox",
      ),
    })
    await bootOwn([Texter, Notifier, fromNest(Outbox, 'sms')])
    expect(warnings).toEqual([
      expect.stringContaining("Notifier.outbox has @Inject('sms'), but Wireup leaves it"),
    ])
  })

  it('is warned of if nobody has the token, and refused under strict', async () => {
    const injectables = [Texter, instance(Outbox, new Outbox('by type'))]
    expect((await boot(injectables, [])).get(Texter).outbox.name).toBe('by type')
    expect(warnings).toEqual([expect.stringContaining("Texter (parameter outbox) has @Inject('sms')")])
    await expect(boot(injectables, [], { strict: true })).rejects.toMatchObject({
      code: 'NEST_METADATA_IGNORED',
    })
  })

  it('is refused for a provider that is request-scoped in Nest', async () => {
    const sms = { provide: 'sms', scope: Scope.REQUEST, useFactory: () => new Outbox('sms') }
    await expect(boot([Texter], [sms])).rejects.toMatchObject({ code: 'LIFETIME_MISMATCH' })
  })

  it("leaves REQUEST to the parameter's type, and says which types have it", async () => {
    @injectable({ lifetime: 'scoped' })
    class Moved {
      constructor(@Inject(REQUEST) readonly request: HttpRequest) {}
    }
    @injectable({ lifetime: 'scoped' })
    class Unmoved {
      constructor(@Inject(REQUEST) readonly request: object) {}
    }
    @injectable({ lifetime: 'scoped' })
    class Absent {
      constructor(@Inject(REQUEST) readonly request?: object) {}
    }
    await boot([Moved, Absent])
    expect(warnings).toEqual([expect.stringContaining("Absent (parameter request) has @Inject('REQUEST')")])
    await expect(boot([Unmoved])).rejects.toThrow(/Unmoved.*take HttpRequest or NestRequest/s)
  })

  it('warns of an optional parameter that Nest would have filled, and of no other', async () => {
    @injectable
    class Relaxed {
      constructor(
        @Optional() readonly outbox?: Outbox,
        @Optional() @Inject('nowhere') readonly settings?: object,
      ) {}
    }
    await boot([Relaxed])
    expect(warnings).toEqual([])
    await boot([Relaxed], [{ provide: Outbox, useValue: {} }])
    expect(warnings).toEqual([expect.stringContaining('gets nothing, though Nest provides Outbox')])
  })

  it("takes a feature's own provider, where several modules have the token", async () => {
    @injectable
    class Finder {
      constructor(@Inject(ModuleRef) readonly module: ModuleRef) {}
    }
    const own = { provide: 'sms', useValue: new Outbox("the feature's") }
    const feature = moduleOf({ imports: [WireupModule.forFeature([Texter, Finder])], providers: [own] })
    const app = await createContext({ imports: [WireupModule.forRoot({}), feature], providers: outboxes })
    expect([app.get(Texter).outbox, app.get(Finder).module.get('sms')]).toEqual([own.useValue, own.useValue])
  })
})

describe("TypeORM's decorators", () => {
  const columns = { id: { type: Number, primary: true } } as const
  const [Users, Orders] = ['user', 'order'].map((name) => new EntitySchema({ name, columns }))
  const database = (name?: string) =>
    TypeOrmModule.forRoot({ name, type: 'sqljs', entities: [Users, Orders], synchronize: true })

  @injectable
  class Shop {
    constructor(
      @InjectRepository(Users) readonly users: Repository<object>,
      @InjectRepository(Orders, 'archive') readonly orders: Repository<object>,
      @InjectDataSource() readonly main: DataSource,
      @InjectEntityManager('archive') readonly archive: EntityManager,
    ) {}
  }
  const imports = () => [
    database(),
    database('archive'),
    TypeOrmModule.forFeature([Users]),
    TypeOrmModule.forFeature([Orders], 'archive'),
    WireupModule.forRoot({ injectables: [Shop], strict: true }),
  ]

  it('each give their own repository and database', async () => {
    const { users, orders, main, archive } = (await createContext({ imports: imports() })).get(Shop)
    await users.insert({ id: 1 })
    await orders.insert({ id: 2 })
    const ids = async (manager: EntityManager) => [await manager.find(Users), await manager.find(Orders)]
    expect(await ids(main.manager)).toEqual([[{ id: 1 }], []])
    expect(await ids(archive)).toEqual([[], [{ id: 2 }]])
  })

  it("follow a testing module's override of the token", async () => {
    const module = await Test.createTestingModule({ imports: imports() })
      .overrideProvider(getRepositoryToken(Users))
      .useValue({ fake: true })
      .compile()
    onTestFinished(() => module.close())
    expect(module.get(Shop).users).toEqual({ fake: true })
  })
})

describe('what Nest would have called', () => {
  it('is warned of: hooks, routes, and what a package would search for among singletons', async () => {
    @Injectable()
    class Cache {
      onModuleInit() {}
      onApplicationShutdown() {}
    }
    @Controller()
    class Routes {
      @Get()
      show() {}
    }
    class Command {
      @SetMetadata('cli:command', 'seed')
      run() {}
    }
    await boot([Cache, Routes, Command])
    await boot([factory(Command, { lifetime: 'scoped' })])
    expect(warnings).toEqual([
      expect.stringContaining('never calls Cache.onModuleInit, Cache.onApplicationShutdown'),
      expect.stringContaining('never serves Routes.show'),
      expect.stringContaining("Command has a decorator that some package may search Nest's singletons for"),
    ])
  })

  it("is warned of in a container of the app's own making too, as are a gateway and a @Client", async () => {
    @WebSocketGateway()
    class Chat {
      onModuleInit() {}
    }
    class Orders {
      @Client() readonly billing!: object
    }
    await bootOwn([factory(Chat), factory(Orders)])
    expect(warnings).toEqual([
      expect.stringContaining('never calls Chat.onModuleInit'),
      expect.stringContaining('Wireup builds Chat, so Nest never serves it'),
      expect.stringContaining('Orders.billing has @Client'),
    ])
  })

  it('is warned of unless a package finds the singleton exactly once', async () => {
    @injectable
    class Command {
      @SetMetadata('cli:command', 'seed')
      run() {}
    }
    const timesFound = async (wireup: DynamicModule) => {
      const app = await createContext({ imports: [wireup, DiscoveryModule] })
      return app
        .get(DiscoveryService)
        .getProviders()
        .filter(({ instance }) => instance instanceof Command).length
    }
    const listed = (options: object) => WireupModule.forRoot({ injectables: [factory(Command, options)] })
    const made = (exports: (typeof Command)[]) =>
      WireupModule.forRootAsync({ useFactory: () => createContainer({ injectables: [Command] }), exports })

    expect([await timesFound(listed({})), await timesFound(made([Command])), warnings]).toEqual([1, 1, []])
    expect(await timesFound(listed({ qualifier: 'seed' }))).toBe(0)
    expect(await timesFound(made([]))).toBe(0)
    expect(await timesFound(listed({ as: 'seed' }))).toBe(2)
    const unseen = expect.stringContaining('but it is not among them')
    expect(warnings).toEqual([unseen, unseen, expect.stringContaining('may be found 2 times')])
  })
})

describe("a provider of Nest's that a service needs", () => {
  @Injectable()
  class Revoked {}
  @injectable
  class Sessions {
    constructor(readonly revoked: Revoked) {}
  }

  it('gets the advice to use fromNest, in any container, and whoever declared its class', async () => {
    @injectable
    class Sender {
      constructor(readonly outbox: Outbox) {}
    }
    expect(() => createContainer({ injectables: [Sessions] })).toThrow('list fromNest(Revoked)')
    await expect(boot([Sender], [{ provide: Outbox, useValue: {} }])).rejects.toThrow('list fromNest(Key)')
    await boot([Sessions, fromNest(Revoked)], [Revoked])
    expect(warnings).toEqual([])
  })

  it("is not confused with what a second import of Wireup's module provides", async () => {
    const container = createContainer({ injectables: [factory(Revoked, { lifetime: 'scoped' })] })
    await createContext({ imports: [WireupModule.forRoot(container), WireupModule.forRoot(container)] })
    expect(warnings).toEqual([])
  })

  it('is warned of if it is listed as well', async () => {
    await boot([Sessions, Revoked], [Revoked])
    await bootOwn([Sessions, Revoked], [{ provide: Revoked, useFactory: () => new Revoked() }])
    const warning = expect.stringContaining('SECOND_INSTANCE: Nest and Wireup each have their own Revoked')
    expect(warnings).toEqual([warning, warning])
  })
})

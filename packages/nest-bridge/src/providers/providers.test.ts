import { Global, Inject, Injectable, Module, Scope } from '@nestjs/common'
import { ConfigModule, ConfigService } from '@nestjs/config'
import { NestFactory, REQUEST } from '@nestjs/core'
import { Test } from '@nestjs/testing'
import {
  all,
  type Config,
  Container,
  config,
  createContainer,
  factory,
  injectable,
  instance,
  type Lazy,
  qualified,
  token,
} from '@wireup/core'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createContext, moduleOf } from '../fixtures/apps.ts'
import { watchWarnings } from '../fixtures/warnings.ts'
import { fromNest, Wired, WireupModule } from '../index.ts'

@injectable
class Greeter {
  #greeting: string
  constructor(greeting: Config<'greeting'>) {
    this.#greeting = greeting
  }
  greet(name: string) {
    return `${this.#greeting}, ${name}`
  }
}

@Injectable()
class Reception {
  constructor(readonly greeter: Greeter) {}
  welcome() {
    return this.greeter.greet('Ada')
  }
}

const greeting = (...more: object[]) =>
  createContainer({ injectables: [Greeter, more], config: { greeting: 'Hello' } })

/** A Nest provider that keeps whatever it is given for a key. */
const holder = (key: unknown) => ({
  provide: 'holder',
  inject: [key as string],
  useFactory: (value: unknown) => ({ value }),
})

describe("Nest's constructors", () => {
  it('take a singleton in any module, private fields and all', async () => {
    const feature = moduleOf({ providers: [Reception] })
    const app = await createContext({ imports: [feature, WireupModule.forRoot(greeting())] })
    expect(app.get(Reception).welcome()).toBe('Hello, Ada')
    expect(app.get(Reception).greeter).toBeInstanceOf(Greeter)
  })

  it('can use an async singleton at once, and take tokens, strings and the container', async () => {
    const Names = token<string[]>('Names')
    @Injectable()
    class Consumer {
      first: string | undefined
      constructor(
        @Wired(Names) readonly names: string[],
        @Inject('port') readonly port: number,
        @Wired('double') readonly double: (n: number) => number,
        @Wired(Container) readonly container: Container,
      ) {
        this.first = names[0]
      }
    }
    const container = greeting(
      factory(async () => Object.freeze(['a', 'b']) as string[], { as: Names }),
      instance('port', 0),
      instance('double', (n: number) => n * 2),
    )
    const app = await createContext({ imports: [WireupModule.forRoot(container)], providers: [Consumer] })
    const consumer = app.get(Consumer)
    expect([consumer.first, consumer.port, consumer.double(2)]).toEqual(['a', 0, 4])
    expect([JSON.stringify(consumer.names), Object.keys(consumer.names)]).toEqual(['["a","b"]', ['0', '1']])
    expect(consumer.container).toBe(container)
  })

  it.each(['forRoot', 'forRootAsync'])(
    'take a qualified singleton, a list or config with @Wired, under %s',
    async (form) => {
      @Injectable()
      class Consumer {
        constructor(
          @Wired(qualified('port', 'admin')) readonly port: number,
          @Wired(all('port')) readonly ports: number[],
          @Wired(config('greeting')) readonly greeting: string,
          @Wired(Greeter) readonly greeter: Greeter,
        ) {}
      }
      const container = greeting(
        instance(qualified('port', 'admin'), 1),
        instance(qualified('port', 'web'), 2),
      )
      const wireup =
        form === 'forRoot'
          ? WireupModule.forRoot(container)
          : WireupModule.forRootAsync({ useFactory: () => container })
      const app = await createContext({ imports: [moduleOf({ providers: [Consumer] }), wireup] })
      const { port, ports, greeting: word, greeter } = app.get(Consumer)
      expect([port, [...ports], word, greeter.greet('Ada')]).toEqual([1, [1, 2], 'Hello', 'Hello, Ada'])
    },
  )

  it('follow an override of the service or of what it depends on, and its end', async () => {
    const container = greeting()
    const app = await createContext({ imports: [WireupModule.forRoot(container)], providers: [Reception] })
    const welcome = () => app.get(Reception).welcome()
    expect(container.override(Greeter, { greet: () => 'fake' }, welcome)).toBe('fake')
    expect(container.override(config('greeting'), 'Hi', welcome)).toBe('Hi, Ada')
    expect(welcome()).toBe('Hello, Ada')
  })

  it('do not keep a fake that was in force when they were built', async () => {
    const container = greeting()
    const fake = container.override(Greeter, { greet: () => 'fake' })
    const app = await createContext({ imports: [WireupModule.forRoot(container)], providers: [Reception] })
    expect(app.get(Reception).welcome()).toBe('fake')
    await fake.restore()
    expect(app.get(Reception).welcome()).toBe('Hello, Ada')
  })

  it('are refused a scoped service, by name', async () => {
    const container = createContainer({
      injectables: [factory(Greeter, { lifetime: 'scoped' })],
      config: { greeting: '' },
    })
    await expect(
      createContext({ imports: [WireupModule.forRoot(container)], providers: [Reception] }),
    ).rejects.toMatchObject({
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining('Reception would keep Greeter, which is scoped'),
    })
  })

  it('are refused one at start-up though they are request-scoped, unless their module has its own', async () => {
    const container = createContainer({
      injectables: [factory(Greeter, { lifetime: 'scoped', deps: [config('a')] })],
      config: { a: '' },
    })
    const consumer = { provide: Reception, useClass: Reception, scope: Scope.REQUEST }
    const own = { provide: Greeter, useValue: 'its own' }
    const boot = (...imports: never[]) =>
      createContext({ imports: [...imports, WireupModule.forRoot(container)], providers: [consumer] })
    await expect(boot()).rejects.toMatchObject({
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining('Reception would keep Greeter'),
    })
    const warnings = watchWarnings()
    const app = await boot(moduleOf({ providers: [own], exports: [own] }) as never)
    expect((await app.resolve(Reception)).greeter).toBe('its own')
    expect(warnings).toEqual([expect.stringContaining('SECOND_INSTANCE')])
  })

  it("keep a singleton's private fields under instrumentation that hands out proxies", async () => {
    const calls: PropertyKey[] = []
    const instanceDecorator = (instance: unknown) =>
      typeof instance !== 'object' || instance === null || instance instanceof Map
        ? instance
        : new Proxy(instance, { get: (target, name) => calls.push(name) && Reflect.get(target, name) })
    const root = moduleOf({ imports: [WireupModule.forRoot(greeting())], providers: [Reception] })
    const app = await NestFactory.createApplicationContext(root, {
      logger: false,
      instrument: { instanceDecorator },
    })
    onTestFinished(() => app.close())
    calls.length = 0
    expect(app.get(Reception).welcome()).toBe('Hello, Ada')
    expect(calls).toContain('greet')
  })

  it('build a lazy singleton only if they ask for it', async () => {
    const built: string[] = []
    const provider = (as: string) => factory(async () => built.push(as), { as })
    const container = createContainer({ injectables: [provider('used'), provider('unused')], lazy: true })
    const app = await createContext({
      imports: [WireupModule.forRoot(container)],
      providers: [holder('used')],
    })
    expect([built, app.get('holder').value]).toEqual([['used'], 1])
  })
})

describe('fromNest', () => {
  const mail = () => {
    const log: string[] = []
    @Injectable()
    class Mailer {
      constructor(@Inject('sender') readonly sender: string) {}
      onApplicationShutdown() {
        log.push('Nest closed it')
      }
      [Symbol.dispose]() {
        log.push('Wireup closed it')
      }
    }
    class Signup {
      sender: string
      constructor(readonly mailer: Mailer) {
        this.sender = mailer.sender
      }
    }
    const slowSender = {
      provide: 'sender',
      useFactory: () => new Promise((done) => setImmediate(done, 'us')),
    }
    const container = createContainer({
      injectables: [fromNest(Mailer), factory(Signup, { deps: [Mailer] })],
    })
    return { log, Mailer, Signup, container, MailModule: moduleOf({ providers: [Mailer, slowSender] }) }
  }

  it("gives a service Nest's own instance once it is built, and leaves it to Nest to close", async () => {
    const { log, Mailer, Signup, container, MailModule } = mail()
    const app = await createContext({ imports: [WireupModule.forRoot(container), MailModule] })
    expect(container.get(Signup).mailer).toBe(app.get(Mailer))
    expect(container.get(Signup).sender).toBe('us')
    await app.close()
    expect(log).toEqual(['Nest closed it'])
  })

  it('lets a chain cross the bridge several times', async () => {
    const Front = token<{ text: string }>('Front')
    const Desk = token<Reception>('Desk')
    const front = factory((desk) => ({ text: desk.welcome() }), { as: Front, deps: [Desk] })
    const app = await createContext({
      imports: [WireupModule.forRoot(greeting(front, fromNest(Desk, Reception)))],
      providers: [holder(Front), Reception],
    })
    expect(app.get('holder').value.text).toBe('Hello, Ada')
  })

  it("follows the testing module's overrideProvider", async () => {
    const { Mailer, Signup, container, MailModule } = mail()
    const module = await Test.createTestingModule({ imports: [WireupModule.forRoot(container), MailModule] })
      .overrideProvider(Mailer)
      .useValue({ sender: 'fake' })
      .compile()
    expect(module.get(Signup).sender).toBe('fake')
    await module.close()
  })

  it('needs Nest, or an override', async () => {
    const { Mailer, Signup, container } = mail()
    await expect(container.start()).rejects.toMatchObject({ code: 'ADAPTER_MISSING' })
    using _ = container.override(Mailer, { sender: 'fake' })
    await container.start()
    expect(container.get(Signup).sender).toBe('fake')
  })

  it('names a provider that Nest lacks, or has twice', async () => {
    const boot = (...imports: never[]) =>
      createContext({ imports: [WireupModule.forRoot(greeting(fromNest('x'))), ...imports] })
    await expect(boot()).rejects.toMatchObject({ code: 'MISSING_DEPENDENCY' })
    const providing = () => moduleOf({ providers: [{ provide: 'x', useValue: {} }] }) as never
    await expect(boot(providing(), providing())).rejects.toMatchObject({ code: 'AMBIGUOUS_DEPENDENCY' })
  })

  it.each([true, false])(
    'takes the one provider that several modules hand out (global: %s)',
    async (isGlobal) => {
      const container = greeting(fromNest(ConfigService))
      const root = ConfigModule.forRoot({ isGlobal, ignoreEnvFile: true, load: [() => ({ word: 'hello' })] })
      await createContext({
        imports: [moduleOf({ imports: [ConfigModule] }), root, WireupModule.forRoot(container)],
      })
      expect(container.get(ConfigService).get('word')).toBe('hello')
    },
  )

  it("prefers a global module's provider to one that another module keeps to itself", async () => {
    const container = greeting(fromNest('x'))
    const local = moduleOf({ providers: [{ provide: 'x', useValue: 'local' }] })
    const shared = { provide: 'x', useValue: 'global' }
    const global = { module: moduleOf({}), global: true, providers: [shared], exports: [shared] }
    await createContext({ imports: [local, global, WireupModule.forRoot(container)] })
    expect(container.get('x')).toBe('global')
  })

  it('looks at a proxy no more than Nest does by itself', async () => {
    async function looks(borrow: boolean) {
      const seen = new Set<string>()
      const trap = (name: keyof ProxyHandler<object>) => (target: object, key?: unknown) => {
        seen.add(`${name} ${typeof key === 'object' ? '' : String(key)}`)
        return Reflect[name](target as never, key as never, undefined as never)
      }
      const value = new Proxy({}, new Proxy({}, { get: (_, name) => trap(name as never) }))
      const user = factory((strict) => ({ strict }), { as: 'user', deps: ['strict'] })
      const container = greeting(fromNest('strict'), user)
      const imports = borrow ? [WireupModule.forRoot(container)] : []
      const app = await createContext({
        imports,
        providers: [{ provide: 'strict', useValue: value }, holder('strict')],
      })
      if (borrow) expect(container.get('user').strict === value).toBe(true)
      await app.close()
      return [...seen].sort()
    }
    expect(await looks(true)).toEqual(await looks(false))
  })

  it("refuses a provider that Nest's request scope has reached", async () => {
    const imports = [WireupModule.forRoot(greeting(fromNest('holder')))]
    await expect(createContext({ imports, providers: [holder(REQUEST)] })).rejects.toMatchObject({
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining('holder → REQUEST'),
    })
  })

  it('draws a cycle through both containers, which Lazy breaks', async () => {
    class Orders {}
    @Injectable()
    class Billing {
      constructor(readonly orders: Orders) {}
    }
    const boot = (orders: object) =>
      createContext({
        imports: [WireupModule.forRoot(createContainer({ injectables: [orders, fromNest(Billing)] }))],
        providers: [Billing],
      })
    await expect(boot(factory((_: Billing): Orders => ({})))).rejects.toMatchObject({
      code: 'CYCLE',
      message: expect.stringContaining('Billing → Orders → Billing'),
    })
    const app = await boot(factory((billing: Lazy<Billing>): Orders => ({ billing })))
    expect(app.get(Billing).orders.billing()).toBe(app.get(Billing))
  })
})

describe('the module', () => {
  it("takes the container's options, and makes a container for each app", async () => {
    const options = {
      injectables: [Greeter, fromNest(Reception)],
      config: { greeting: 'Hi' },
      gracePeriod: 5,
    }
    const root = { imports: [WireupModule.forRoot(options)], providers: [Reception] }
    const [first, second] = [await createContext(root), await createContext(root)]
    expect(second.get(Container).get(Reception)).toBe(second.get(Reception))
    await first.close()
    expect(() => first.get(WireupModule).container.get(Greeter)).toThrow(/closed/)
    expect(second.get(Container).get(Greeter).greet('Ada')).toBe('Hi, Ada')
  })

  it('makes its container from providers of Nest with forRootAsync, in both directions', async () => {
    const settings = { provide: 'settings', useValue: { greeting: 'Hej' } }
    const module = WireupModule.forRootAsync({
      imports: [moduleOf({ providers: [settings], exports: [settings] })],
      inject: ['settings'],
      useFactory: async (config) => createContainer({ injectables: [Greeter, fromNest(Reception)], config }),
      exports: [Greeter],
    })
    const app = await createContext({ imports: [module], providers: [Reception] })
    expect(app.get(Container).get(Reception).welcome()).toBe('Hej, Ada')
  })

  it("closes the container after Nest's providers, and keeps Nest's hooks off its services", async () => {
    const log: string[] = []
    class Pool {
      onModuleDestroy() {
        log.push('hook')
      }
      [Symbol.dispose]() {
        log.push('pool')
      }
    }
    const provider = { provide: 'x', useValue: { onApplicationShutdown: () => log.push('provider') } }
    const imports = [WireupModule.forRoot(greeting(factory(Pool))), moduleOf({ providers: [provider] })]
    const warnings = watchWarnings()
    await (await createContext({ imports })).close()
    expect(log).toEqual(['provider', 'pool'])
    expect(warnings).toEqual([expect.stringContaining('never calls Pool.onModuleDestroy')])
  })

  it('closes the container after the hooks of a global module that was imported first', async () => {
    const log: string[] = []
    @Global()
    @Module({})
    class Audit {
      onApplicationShutdown() {
        log.push('flushed')
      }
    }
    const pool = factory(() => ({ [Symbol.dispose]: () => log.push('pool') }), { as: 'pool' })
    await (await createContext({ imports: [Audit, WireupModule.forRoot(greeting(pool))] })).close()
    expect(log).toEqual(['flushed', 'pool'])
  })

  it('leaves the container open with closeContainer: false', async () => {
    const container = greeting()
    await (
      await createContext({ imports: [WireupModule.forRoot(container, { closeContainer: false })] })
    ).close()
    expect(container.get(Greeter).greet('Ada')).toBe('Hello, Ada')
  })

  it('closes what was built when a singleton fails, though Nest is still waiting for it', async () => {
    const log: string[] = []
    const failure = new Error('no database')
    const container = greeting(
      factory(() => ({ [Symbol.dispose]: () => log.push('closed') }), { as: 'pool' }),
      factory(() => Promise.reject(failure), { as: 'database', deps: ['pool'] }),
      factory(() => ({}), { as: 'waiting', deps: ['holder'] }),
      fromNest('holder'),
    )
    const imports = [WireupModule.forRoot(container)]
    await expect(createContext({ imports, providers: [holder('database')] })).rejects.toBe(failure)
    expect(log).toEqual(['closed'])
  })

  it("closes a container of its own making when one of Nest's providers fails start-up", async () => {
    const log: string[] = []
    const failure = new Error('no broker')
    const pool = factory(() => ({ [Symbol.dispose]: () => log.push('closed') }), { as: 'pool' })
    const broker = { provide: 'broker', inject: ['pool'], useFactory: () => Promise.reject(failure) }
    const imports = [WireupModule.forRoot({ injectables: [pool] })]
    await expect(createContext({ imports, providers: [broker] })).rejects.toBe(failure)
    expect(log).toEqual(['closed'])
  })

  it('builds nothing if Nest fails start-up before it gets to the module', async () => {
    const built: string[] = []
    const gate = Promise.withResolvers<void>()
    const wireup = WireupModule.forRootAsync({
      useFactory: () =>
        gate.promise.then(() =>
          createContainer({ injectables: [factory(() => built.push('pool'), { as: 'pool' })] }),
        ),
    })
    await expect(createContext({ imports: [wireup], providers: [holder('unknown')] })).rejects.toThrow(
      "can't resolve",
    )
    gate.resolve()
    await new Promise(setImmediate)
    expect(built).toEqual([])
  })

  it('says what it needs when it is given something else', () => {
    expect(() => WireupModule.forRoot(Promise.resolve() as never)).toThrow(/forRootAsync/)
    expect(() => WireupModule.forRoot({ injectable: [] } as never)).toThrow(/injectables/)
    expect(() => WireupModule.forRootAsync({} as never)).toThrow(/useFactory/)
    expect(() => fromNest(undefined as never)).toThrow(/import cycle/)
  })
})

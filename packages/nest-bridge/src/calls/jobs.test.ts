import { once } from 'node:events'
import { Controller, Get, Injectable, Logger, Query, Scope, SetMetadata } from '@nestjs/common'
import { LazyModuleLoader, NestFactory } from '@nestjs/core'
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter'
import { Cron, Interval, ScheduleModule, SchedulerRegistry, Timeout } from '@nestjs/schedule'
import { createContainer, factory, injectable, injected, token } from '@wireup/core'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { createApp, createContext, listen, moduleOf } from '../fixtures/apps.ts'
import { ledger, Session, Transaction } from '../fixtures/ledger.ts'
import { type Injected, Wired, WireupModule } from '../index.ts'

const NEW_YEAR = '0 0 1 1 *'

function spyOnLogger(level: 'error') {
  const spy = vi.spyOn(Logger.prototype, level)
  onTestFinished(() => spy.mockRestore())
  return spy
}

describe('a scheduled job', () => {
  it('runs each time in a scope of its own, which knows of its failure', async () => {
    const { wireup, lines } = ledger()
    const logged = spyOnLogger('error')
    @Injectable()
    class Jobs {
      @Cron(NEW_YEAR, { name: 'report' })
      report(tx: Injected<Transaction>) {
        tx.rows.push('report')
        throw new Error('no data')
      }
      @Timeout(0)
      warm(@Wired(Transaction) tx: Transaction) {
        tx.rows.push('warm')
      }
    }
    const app = await createContext({ imports: [ScheduleModule.forRoot(), wireup], providers: [Jobs] })
    await lines(1)
    await app.get(SchedulerRegistry).getCronJob('report').fireOnTick()
    expect(await lines(2)).toEqual(['commit warm', 'rollback report: no data'])
    await expect.poll(() => logged.mock.calls.flat()).toContainEqual(new Error('no data'))
  })

  it.each(['forRoot', 'forRootAsync'])("runs once on each of Wireup's services, under %s", async (form) => {
    const Reports = token('Reports')
    @injectable({ as: Reports })
    class Eager {
      #name = 'eager'
      @Cron(NEW_YEAR)
      run(session: Injected<Session>) {
        session.users.push(this.#name)
      }
    }
    @injectable({ lazy: true, qualifier: 'late' })
    class Deferred {
      @Cron(NEW_YEAR)
      run() {
        injected(Session).users.push('lazy')
      }
    }
    @injectable({ lifetime: 'scoped' })
    class PerJob {
      constructor(private tx: Transaction) {}
      @Cron(NEW_YEAR)
      run() {
        this.tx.rows.push('scoped')
      }
    }
    const { wireup, container, lines } = ledger(Eager, Deferred, PerJob)
    const module = form === 'forRoot' ? wireup : WireupModule.forRootAsync({ useFactory: () => container })
    const app = await createContext({ imports: [ScheduleModule.forRoot(), module] })
    const jobs = [...app.get(SchedulerRegistry).getCronJobs().values()]
    expect(jobs).toHaveLength(3)
    for (const job of jobs) await job.fireOnTick()
    expect((await lines(3)).sort()).toEqual(['closed eager', 'closed lazy', 'commit scoped'])
  })

  it('fails start-up if it injects something unknown, or the transform did not see it', async () => {
    class Unknown {}
    @injectable({ lifetime: 'scoped' })
    class OfWireup {
      @Interval(60_000)
      run(_unknown: Injected<Unknown>) {}
    }
    @Injectable()
    class OfNest {
      @Interval(60_000)
      run(_session: Session) {}
    }
    await expect(
      createContext({ imports: [ScheduleModule.forRoot(), ledger(OfWireup).wireup] }),
    ).rejects.toThrow(/OfWireup\.run.*Unknown/s)
    await expect(createContext({ imports: [ledger().wireup], providers: [OfNest] })).rejects.toMatchObject({
      code: 'TRANSFORM_MISSING',
    })
  })
})

describe('an event listener', () => {
  @Injectable()
  class Listeners {
    @OnEvent('now')
    now(row: string, tx: Injected<Transaction>) {
      tx.rows.push(row)
      if (row === 'bad') throw new Error('refused')
    }
    @OnEvent('slow')
    async slow(row: string, tx: Injected<Transaction>) {
      for (const each of ['first', row])
        tx.rows.push(await new Promise((resolve) => setImmediate(resolve, each)))
      if (row === 'bad') throw new Error('refused')
    }
    @OnEvent('later', { async: true })
    later(_request: unknown, session: Injected<Session>) {
      session.users.push('listener')
    }
  }

  @Controller()
  class Routes {
    constructor(private events: EventEmitter2) {}
    @Get('now')
    async now(@Query('row') row: string, tx: Injected<Transaction>) {
      tx.rows.push('route')
      await this.events.emitAsync('now', row)
    }
    @Get('slow')
    slow(@Query('row') row: string) {
      this.events.emit('slow', row)
    }
    @Get('later')
    async later(session: Injected<Session>) {
      session.users.push('route')
      this.events.emit('later', {})
      await once(this.events, 'go')
    }
  }

  async function serve() {
    const { wireup, lines } = ledger()
    const imports = [EventEmitterModule.forRoot(), wireup]
    const app = await createApp('express', { imports, controllers: [Routes], providers: [Listeners] })
    return { get: await listen(app), events: app.get(EventEmitter2), app, lines }
  }

  it('shares the scope of the request that emits, and fails it by throwing', async () => {
    const { get, lines } = await serve()
    expect([(await get('/now?row=a')).status, (await get('/now?row=bad')).status]).toEqual([200, 500])
    expect(await lines(2)).toEqual(['commit route,a', 'rollback route,bad: refused'])
  })

  it('is waited for by the commit, though its emitter does not wait', async () => {
    const { get, lines } = await serve()
    expect([(await get('/slow?row=a')).status, (await get('/slow?row=bad')).status]).toEqual([200, 500])
    expect(await lines(2)).toEqual(['commit first,a', 'rollback first,bad: refused'])
  })

  it('has a scope of its own if it is async, though the request is still open', async () => {
    const { get, events, lines } = await serve()
    const response = get('/later')
    await lines(1)
    events.emit('go')
    await response
    expect(await lines(2)).toEqual(['closed listener', 'closed route'])
  })

  it('has a scope of its own outside any, where no argument stands in for a service', async () => {
    const { events, app, lines } = await serve()
    await events.emitAsync('now', 'a', { rows: [] })
    expect(await lines(1)).toEqual(['commit a'])
    const fake = new Transaction()
    app.get(Listeners).now('by hand', fake)
    expect(fake.rows).toEqual(['by hand'])
  })

  it("runs on a scoped service of Wireup's, and on a request-scoped provider of Nest's", async () => {
    @injectable({ lifetime: 'scoped' })
    class OfWireup {
      constructor(private session: Session) {}
      @OnEvent('joined')
      welcome(name: string) {
        this.session.users.push(`Wireup ${name}`)
      }
    }
    @Injectable({ scope: Scope.REQUEST })
    class OfNest {
      @OnEvent('joined')
      welcome({ name }: { name: string }, session: Injected<Session>) {
        session.users.push(`Nest ${name}`)
      }
    }
    const { wireup, lines } = ledger(OfWireup)
    const app = await createContext({ imports: [EventEmitterModule.forRoot(), wireup], providers: [OfNest] })
    await app.get(EventEmitter2).emitAsync('joined', { name: 'Ada', toString: () => 'Ada' })
    expect((await lines(2)).sort()).toEqual(['closed Nest Ada', 'closed Wireup Ada'])
  })

  it('runs once though the module is imported twice', async () => {
    let runs = 0
    class Counter {
      @OnEvent('tick')
      count() {
        runs++
      }
    }
    const container = createContainer({ injectables: [factory(Counter)] })
    const imports = [
      EventEmitterModule.forRoot(),
      WireupModule.forRoot(container),
      WireupModule.forRoot(container),
    ]
    ;(await createContext({ imports })).get(EventEmitter2).emit('tick')
    expect(runs).toBe(1)
  })
})

describe('a method that is called on its instance', () => {
  it('gets its parameters as a lifecycle hook, in place of the signal', async () => {
    const { wireup, log } = ledger()
    @Injectable()
    class Seeder {
      onModuleInit(tx: Injected<Transaction>) {
        tx.rows.push('seed')
      }
      onApplicationShutdown(@Wired(Session) session: Session) {
        session.users.push('goodbye')
      }
    }
    const root = moduleOf({ imports: [wireup], providers: [Seeder] })
    const app = await NestFactory.createApplicationContext(root, { logger: false })
    expect(log).toEqual(['commit seed'])
    await app.close('SIGTERM')
    expect(log).toEqual(['commit seed', 'closed goodbye'])
  })

  it("gets them from another library's queue, also in a lazy module", async () => {
    const { wireup, log } = ledger()
    @SetMetadata('queue:processor', 'mail')
    class Processor {
      process(job: string, tx: Injected<Transaction>) {
        tx.rows.push(job)
      }
    }
    const app = await createContext({ imports: [wireup] })
    const module = await app.get(LazyModuleLoader).load(() => moduleOf({ providers: [Processor] }))
    await module.get(Processor).process('welcome', 'the lock token' as never)
    expect(log).toEqual(['commit welcome'])
  })

  it('has a scope too if such a class is request-scoped', async () => {
    @SetMetadata('queue:processor', 'mail')
    @Injectable({ scope: Scope.REQUEST })
    class Processor {
      process(job: string, tx: Injected<Transaction>) {
        tx.rows.push(job)
      }
    }
    const { wireup, log } = ledger()
    const app = await createContext({ imports: [wireup], providers: [Processor] })
    await (await app.resolve(Processor)).process('welcome', undefined as never)
    expect(log).toEqual(['commit welcome'])
  })
})

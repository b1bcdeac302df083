import { randomUUID } from 'node:crypto'
import { EventEmitter } from 'node:events'
import * as bull from '@nestjs/bull'
import {
  BullModule,
  getQueueToken,
  InjectFlowProducer,
  InjectQueue,
  OnQueueEvent,
  OnWorkerEvent,
  Processor,
  QueueEventsHost,
  QueueEventsListener,
  WorkerHost,
} from '@nestjs/bullmq'
import { Controller, Get, Query, Scope } from '@nestjs/common'
import {
  CommandBus,
  CommandHandler,
  CqrsModule,
  EventBus,
  EventsHandler,
  ofType,
  QueryBus,
  QueryHandler,
  Saga,
} from '@nestjs/cqrs'
import { Test } from '@nestjs/testing'
import { currentScope, factory, injectable, injected } from '@wireup/core'
import { type FlowProducer, type Job, Queue, FlowProducer as RealFlows, Worker } from 'bullmq'
import { map, type Observable } from 'rxjs'
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { createApp, createContext, listen } from '../fixtures/apps.ts'
import { ledger, Session, Transaction } from '../fixtures/ledger.ts'
import { watchWarnings } from '../fixtures/warnings.ts'
import { fromNest, type Injected, WiredHost, WireupModule } from '../index.ts'

const REDIS = process.env.WIREUP_TEST_REDIS_URL
const LIFETIMES = [
  { lifetime: 'singleton' },
  { lazy: true },
  { lifetime: 'scoped' },
  { lifetime: 'transient' },
] as const

let warnings: string[]
beforeEach(() => {
  warnings = watchWarnings()
})

describe("BullMQ's decorators", () => {
  class FakeQueue {
    opts = { connection: {} }
    constructor(readonly name: string) {}
    async close() {}
  }
  class FakeWorker extends EventEmitter {
    constructor(
      readonly name: string,
      readonly run: (job: object, token: string) => Promise<unknown>,
    ) {
      super()
      workers.push(this)
    }
    async close() {}
  }
  let workers: FakeWorker[]
  beforeEach(() => {
    workers = []
    Object.assign(BullModule, {
      queueClass: FakeQueue,
      workerClass: FakeWorker,
      flowProducerClass: FakeQueue,
    })
    return () =>
      Object.assign(BullModule, { queueClass: Queue, workerClass: Worker, flowProducerClass: RealFlows })
  })
  const queue = () => BullModule.registerQueue({ name: 'invoices' })

  @Processor('invoices')
  class Invoices extends WiredHost(WorkerHost) {
    async process(job: Job, tx: Injected<Transaction>) {
      await new Promise(setImmediate)
      tx.rows.push(`${job.name} from ${this.worker.name}`)
      if (job.name === 'bad') throw new Error('refused')
      return 'billed'
    }
    @OnWorkerEvent('completed')
    completed(job: Job, session: Injected<Session>) {
      session.users.push(job.name)
    }
  }

  async function expectOneWorker(lines: (count: number) => Promise<string[]>) {
    const [worker, ...others] = workers
    expect(others).toEqual([])
    expect(await worker.run({ name: 'good' }, 'token')).toBe('billed')
    await expect(worker.run({ name: 'bad' }, 'token')).rejects.toThrow('refused')
    worker.emit('completed', { name: 'good' }, 'billed')
    expect(await lines(3)).toEqual([
      'commit good from invoices',
      'rollback bad from invoices: refused',
      'closed good',
    ])
    expect(warnings).toEqual([])
  }

  it.each(LIFETIMES)("run a processor of Wireup's once, with a scope for each job: %o", async (options) => {
    const { wireup, lines } = ledger(factory(Invoices, { ...options, as: ['first', 'second'] }))
    await createContext({ imports: [queue(), wireup] })
    await expectOneWorker(lines)
  })

  it('do so under forRootAsync', async () => {
    const { container, lines } = ledger(Invoices)
    const app = await createContext({
      imports: [queue(), WireupModule.forRootAsync({ useFactory: () => container })],
    })
    expect(app.get(WireupModule).container.get(Invoices).worker).toBe(workers[0])
    await expectOneWorker(lines)
  })

  it("do so for a processor of Nest's", async () => {
    const { wireup, lines } = ledger()
    await createContext({ imports: [queue(), wireup], providers: [Invoices] })
    await expectOneWorker(lines)
  })

  it('give a scope to each job of a processor that is still request-scoped in Nest', async () => {
    @Processor({ name: 'invoices', scope: Scope.REQUEST })
    class PerJob extends WiredHost(WorkerHost) {
      jobs = 0
      async process(job: Job, tx: Injected<Transaction>) {
        tx.rows.push(`${job.name} ${++this.jobs}`)
        if (job.name === 'bad') throw new Error('refused')
      }
    }
    const { wireup, log } = ledger()
    await createContext({ imports: [queue(), wireup], providers: [PerJob] })
    await workers[0].run({ name: 'good' }, 'token')
    await expect(workers[0].run({ name: 'bad' }, 'token')).rejects.toThrow('refused')
    expect(log).toEqual(['commit good 1', 'rollback bad 1: refused'])
  })

  it('give a scope to a processor that only calls injected, and fail a job whose commit fails', async () => {
    @Processor('invoices')
    class Plain extends WorkerHost {
      async process(job: Job) {
        ;(await currentScope().getAsync(Transaction)).rows.push(job.name)
        return injected(Session).users.length
      }
    }
    await createContext({ imports: [queue(), ledger().wireup], providers: [Plain] })
    expect(await workers[0].run({ name: 'good' }, 'token')).toBe(0)
    await expect(workers[0].run({ name: 'conflict' }, 'token')).rejects.toThrow()
  })

  it("honour a processor's own scope, and give each queue to the parameter that names it", async () => {
    @Processor({ name: 'invoices', scope: Scope.REQUEST })
    class Forwarder extends WorkerHost {
      jobs = 0
      constructor(
        @InjectQueue('mail') private mail: Queue,
        @InjectQueue('sms') private sms: Queue,
        @InjectFlowProducer('flows') private flows: FlowProducer,
      ) {
        super()
      }
      async process() {
        return [++this.jobs, this.mail.name, this.sms.name, this.flows instanceof FakeQueue]
      }
    }
    await createContext({
      imports: [
        BullModule.registerQueue({ name: 'invoices' }, { name: 'mail' }, { name: 'sms' }),
        BullModule.registerFlowProducer({ name: 'flows' }),
        WireupModule.forRoot({ injectables: [Forwarder], strict: true }),
      ],
    })
    await workers[0].run({}, 'token')
    expect(await workers[0].run({}, 'token')).toEqual([1, 'mail', 'sms', true])
  })

  it('start one worker for a class that both sides build', async () => {
    await createContext({ imports: [queue(), ledger(Invoices).wireup], providers: [Invoices] })
    expect([workers.length, warnings]).toEqual([1, [expect.stringContaining('SECOND_INSTANCE')]])
  })
})

it.runIf(REDIS)(
  'takes a job through Redis to a scoped processor, and its end to a scoped listener',
  async () => {
    @injectable({ lifetime: 'scoped' })
    @Processor('invoices')
    class Invoices extends WorkerHost {
      constructor(private tx: Transaction) {
        super()
      }
      async process(job: Job) {
        this.tx.rows.push(job.name)
        return 'billed'
      }
    }
    @injectable({ lifetime: 'scoped' })
    @QueueEventsListener('invoices', { lastEventId: '0' })
    class Progress extends QueueEventsHost {
      constructor(private session: Session) {
        super()
      }
      @OnQueueEvent('completed')
      completed({ returnvalue }: { returnvalue: string }) {
        this.session.users.push(`${returnvalue} in ${this.queueEvents.name}`)
        listening = this.queueEvents
      }
    }
    let listening: { closing?: unknown } | undefined
    const { wireup, lines } = ledger(Invoices, Progress)
    const app = await createContext({
      imports: [
        BullModule.forRoot({ connection: { url: REDIS }, prefix: randomUUID() }),
        BullModule.registerQueue({ name: 'invoices' }),
        wireup,
      ],
    })
    const queue: Queue = app.get(getQueueToken('invoices'))
    await queue.add('first', {})
    expect(await lines(2)).toEqual(['commit first', 'closed billed in invoices'])
    await queue.obliterate({ force: true })
    await app.close()
    expect([Boolean(listening?.closing), warnings]).toEqual([true, []])
  },
)

describe("Bull's decorators", () => {
  it.each(LIFETIMES)('run a processor and its listener, each in a scope: %o', async (options) => {
    @bull.Processor('invoices')
    class Invoices {
      constructor(@bull.InjectQueue('invoices') readonly queue: { name: string }) {}
      @bull.Process('bill')
      bill(job: Job, tx: Injected<Transaction>) {
        tx.rows.push(`${job.name} from ${this.queue.name}`)
      }
      @bull.OnQueueCompleted()
      completed(job: Job, session: Injected<Session>) {
        session.users.push(job.name)
      }
    }
    const processors: [string, (job: object) => Promise<void>][] = []
    const queue = Object.assign(new EventEmitter(), {
      name: 'invoices',
      process: (...args: never) => processors.push(args),
    })
    const token = bull.getQueueToken('invoices')
    const { container, lines } = ledger(factory(Invoices, options), fromNest('queue', token))
    const imports = [bull.BullModule.registerQueue({ name: 'invoices' }), WireupModule.forRoot(container)]
    const module = await Test.createTestingModule({ imports })
      .overrideProvider(token)
      .useValue(queue)
      .compile()
    onTestFinished(() => module.close())
    await module.init()
    // Bull passes a callback to a function that takes two arguments, and waits for that.
    expect(processors.map(([name, run]) => [name, run.length])).toEqual([['bill', 1]])
    await processors[0][1]({ name: 'first' })
    queue.emit('completed', { name: 'first' })
    expect([await lines(2), warnings]).toEqual([['commit first from invoices', 'closed first'], []])
  })
})

describe("CQRS's decorators", () => {
  class Pay {
    constructor(readonly row: string) {}
  }
  class Paid {
    constructor(readonly row: string) {}
  }
  class Ordered {
    constructor(readonly row: string) {}
  }
  class Balance {}

  async function write(tx: Transaction, row: string) {
    await new Promise(setImmediate)
    tx.rows.push(row)
    if (row === 'bad') throw new Error('refused')
  }
  @CommandHandler(Pay)
  class Payments {
    async execute({ row }: Pay, tx: Injected<Transaction>) {
      await write(tx, row)
      return 'paid'
    }
  }
  @QueryHandler(Balance)
  class Balances {
    async execute() {
      return injected(Session).users.push('balance')
    }
  }
  @EventsHandler(Paid)
  class Receipts {
    handle({ row }: Paid, tx: Injected<Transaction>) {
      return write(tx, row)
    }
  }
  class Checkout {
    #times = 0
    @Saga()
    pay = (events: Observable<object>) =>
      events.pipe(
        ofType(Ordered),
        map(({ row }) => new Pay(++this.#times > 0 ? row : '')),
      )
  }
  const handlers = [Payments, Balances, Receipts]

  it.each([...LIFETIMES, 'in Nest'] as const)('run each handler once, in a scope: %o', async (options) => {
    const inNest = options === 'in Nest'
    const listed = inNest ? [] : handlers.map((type) => factory(type, { ...options, as: type.name }))
    const { wireup, lines } = ledger(listed, Checkout)
    const app = await createContext({
      imports: [CqrsModule.forRoot(), wireup],
      providers: inNest ? handlers : [],
    })
    expect(await app.get(CommandBus).execute(new Pay('command'))).toBe('paid')
    expect(await app.get(QueryBus).execute(new Balance())).toBe(1)
    app.get(EventBus).publish(new Paid('event'))
    await lines(3)
    app.get(EventBus).publish(new Ordered('saga'))
    expect(await lines(4)).toEqual(['commit command', 'closed balance', 'commit event', 'commit saga'])
    expect(warnings).toEqual([])
  })

  it("share a request's transaction, which fails with work whose error the bus swallows", async () => {
    @Controller()
    class Routes {
      constructor(
        private commands: CommandBus,
        private events: EventBus,
      ) {}
      @Get()
      async run(@Query('by') by: string, @Query('row') row: string, tx: Injected<Transaction>) {
        tx.rows.push(by)
        if (by === 'command') await this.commands.execute(new Pay(row)).catch(() => {})
        else this.events.publish(by === 'event' ? new Paid(row) : new Ordered(row))
      }
    }
    const { wireup, lines } = ledger(handlers, Checkout)
    const get = await listen(
      await createApp('express', { imports: [CqrsModule.forRoot(), wireup], controllers: [Routes] }),
    )
    const statuses: number[] = []
    for (const query of [
      'command&row=bad',
      'event&row=good',
      'event&row=bad',
      'saga&row=good',
      'saga&row=bad',
    ]) {
      statuses.push((await get(`/?by=${query}`)).status)
    }
    expect([statuses, await lines(5)]).toEqual([
      [200, 200, 500, 200, 500],
      [
        'commit command,bad',
        'commit event,good',
        'rollback event,bad: refused',
        'commit saga,good',
        'rollback saga,bad: refused',
      ],
    ])
  })

  it('refuse a saga that is not a singleton', async () => {
    const { wireup } = ledger(factory(Checkout, { lifetime: 'scoped' }))
    await expect(createContext({ imports: [CqrsModule.forRoot(), wireup] })).rejects.toMatchObject({
      code: 'LIFETIME_MISMATCH',
      message: expect.stringContaining('Checkout has a @Saga'),
    })
  })
})

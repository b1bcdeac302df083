import { Controller, Get, Injectable } from '@nestjs/common'
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter'
import { injectable } from '@wireup/core'
import { isolate } from '@wireup/core/testing'
import { expect, it } from 'vitest'
import { createApp, createContext, listen, platforms } from './fixtures/apps.ts'
import { type Injected, WireupModule } from './index.ts'

@injectable
class Clock {
  now() {
    return 'real'
  }
}

@injectable
class Reports {
  constructor(readonly clock: Clock) {}
}

const wireup = WireupModule.forRoot({ injectables: [Clock, Reports] })

it.each(platforms)("keeps concurrent tests' fakes apart on %s, in constructors too", async (platform) => {
  const arrived: (() => void)[] = []
  @Controller()
  class Routes {
    constructor(private reports: Reports) {}
    @Get()
    async show(clock: Injected<Clock>) {
      // All three requests are in the handler at once.
      await new Promise<void>((resolve) => arrived.push(resolve) === 3 && arrived.map((release) => release()))
      return [clock.now(), this.reports.clock.now()]
    }
  }
  const app = await createApp(platform, { imports: [wireup], controllers: [Routes] })
  const get = await listen(app)
  const { container } = app.get(WireupModule)
  const show = async () => (await get('/')).json()
  const test = (name: string) =>
    isolate(container, () => {
      container.override(Clock, { now: () => name })
      return show()
    })
  expect(await Promise.all([test('a'), show(), test('b')])).toEqual([
    ['a', 'a'],
    ['real', 'real'],
    ['b', 'b'],
  ])
})

it('reaches the listeners of an event that the test emits', async () => {
  @Injectable()
  class Listener {
    @OnEvent('tick', { async: true, promisify: true })
    tick(clock: Injected<Clock>) {
      return clock.now()
    }
  }
  const app = await createContext({ imports: [EventEmitterModule.forRoot(), wireup], providers: [Listener] })
  const { container } = app.get(WireupModule)
  const tick = () => app.get(EventEmitter2).emitAsync('tick')
  const isolated = isolate(container, () => container.override(Clock, { now: () => 'fake' }) && tick())
  expect(await Promise.all([isolated, tick()])).toEqual([['fake'], ['real']])
})

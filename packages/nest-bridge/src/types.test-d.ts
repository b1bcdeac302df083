import { WorkerHost } from '@nestjs/bullmq'
import { Controller, type DynamicModule, Get, Module, Param } from '@nestjs/common'
import { type Container, config, factory, token } from '@wireup/core'
import type { Job, Worker } from 'bullmq'
import { expectTypeOf, it } from 'vitest'
import { fromNest, type Injected, NestRequest, Wired, WiredHost, WireupModule } from './index.ts'

declare const container: Container
class Users {
  find(name: string) {
    return { name }
  }
}
const Notifier = token<{ send(): void }>('Notifier')

it('gives a module that Nest can import', () => {
  expectTypeOf(
    WireupModule.forRoot(container, { gracePeriod: 1, closeContainer: false }),
  ).toEqualTypeOf<DynamicModule>()
  @Module({
    imports: [
      WireupModule.forRootAsync({
        inject: [Users],
        useFactory: async (_: Users) => container,
        exports: [Users, Notifier, 'name'],
      }),
    ],
  })
  class _Root {}
})

it("takes the container's options, and gives the container", () => {
  WireupModule.forRoot({ injectables: [Users], config: { port: 1 }, gracePeriod: 1, closeContainer: false })
  expectTypeOf<WireupModule['container']>().toEqualTypeOf<Container>()
  // @ts-expect-error there is no such option
  WireupModule.forRoot({ injectable: [Users] })
})

it('refuses what is not a container, a key or an option', () => {
  // @ts-expect-error a promise needs forRootAsync
  WireupModule.forRoot(Promise.resolve(container))
  // @ts-expect-error there is no such option
  WireupModule.forRoot(container, { grace: 1 })
  // @ts-expect-error the factory must give a container
  WireupModule.forRootAsync({ useFactory: () => ({}) })
  // @ts-expect-error a number is no key
  Wired(1)
  // @ts-expect-error a symbol is a token of Nest's, and no key of Wireup's
  fromNest(Symbol())
  fromNest(Notifier, Symbol())
})

it("leaves a controller's methods their own types", () => {
  @Controller()
  class Routes {
    @Get(':id')
    find(@Param('id') id: string, users: Injected<Users>) {
      return users.find(id)
    }
    @Get()
    size(@Wired(config('size')) size: number) {
      return size
    }
  }
  expectTypeOf<Routes['find']>().toEqualTypeOf<(id: string, users: Users) => { name: string }>()
  expectTypeOf<Routes['size']>().toEqualTypeOf<(size: number) => number>()
  // @ts-expect-error a call by hand needs its fake
  new Routes().find('1')
})

it("types the platform's request as the app names it", () => {
  expectTypeOf<Injected<NestRequest<{ ip: string }>>>().toEqualTypeOf<{ ip: string }>()
  expectTypeOf<NestRequest>().toBeUnknown()
  factory((request: { ip: string }) => request.ip, { as: 'ip', deps: [NestRequest], lifetime: 'scoped' })
})

it('lets a processor declare injected parameters, and keeps the rest of its base class', () => {
  class Invoices extends WiredHost(WorkerHost) {
    async process(job: Job<string>, users: Injected<Users>) {
      return users.find(job.data)
    }
  }
  expectTypeOf(new Invoices().worker).toEqualTypeOf<Worker>()
  class _Plain extends WorkerHost {
    // @ts-expect-error: BullMQ's own type has a token there
    async process(_job: Job, _users: Injected<Users>) {}
  }
  // @ts-expect-error: it is no processor's base
  WiredHost(Users)
})

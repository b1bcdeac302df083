import { Controller, type DynamicModule, Get, Injectable } from '@nestjs/common'
import { Test, type TestingModuleBuilder } from '@nestjs/testing'
import { createContainer, injectable } from '@wireup/core'
import { describe, expect, it, onTestFinished } from 'vitest'
import { listen } from '../fixtures/apps.ts'
import { type Injected, WireupModule } from '../index.ts'

const built: string[] = []

@injectable
class Currency {
  readonly code = 'EUR'
}

@injectable
class Payments {
  constructor() {
    built.push('Payments')
  }
  charge() {
    return 'real'
  }
}

@injectable
class Checkout {
  constructor(readonly payments: Payments) {}
}

@injectable({ lifetime: 'scoped' })
class Customer {
  readonly name: string = 'real'
}

@Controller()
class Routes {
  constructor(private checkout: Checkout) {}
  @Get()
  pay(payments: Injected<Payments>, checkout: Injected<Checkout>, customer: Injected<Customer>) {
    return [payments.charge(), checkout.payments.charge(), this.checkout.payments.charge(), customer.name]
  }
}

const injectables = [Currency, Payments, Checkout, Customer]
const builderFor = (wireup: DynamicModule) =>
  Test.createTestingModule({ imports: [wireup], controllers: [Routes] })

async function pay(builder: TestingModuleBuilder) {
  built.length = 0
  const app = (await builder.compile()).createNestApplication({ forceCloseConnections: true })
  onTestFinished(() => app.close())
  const answer = await (await (await listen(app))('/')).json()
  await app.close()
  return answer
}

@Injectable()
class FakePayments {
  constructor(private currency: Currency) {}
  charge() {
    return this.currency.code
  }
}

describe.each([
  ['forRoot', WireupModule.forRoot({ injectables })],
  [
    'forRootAsync',
    WireupModule.forRootAsync({
      useFactory: () => createContainer({ injectables }),
      exports: [Checkout, Currency],
    }),
  ],
])('overrideProvider under %s', (_, wireup) => {
  const payments = () => builderFor(wireup).overrideProvider(Payments)

  it.each([
    ['useValue', () => payments().useValue({ charge: () => 'EUR' })],
    ['useClass', () => payments().useClass(FakePayments)],
    [
      'useFactory',
      () => payments().useFactory({ inject: [Currency], factory: async (each) => new FakePayments(each) }),
    ],
  ])('reaches parameters and other services with %s, and the real one is never built', async (_, builder) => {
    expect([await pay(builder()), built]).toEqual([['EUR', 'EUR', 'EUR', 'real'], []])
  })

  it('replaces a scoped service', async () => {
    class Guest {
      name = 'guest'
    }
    expect((await pay(builderFor(wireup).overrideProvider(Customer).useClass(Guest))).at(-1)).toBe('guest')
  })

  it('refuses a fake that is built on what it replaces', async () => {
    const builder = payments().useFactory({ inject: [Checkout], factory: () => ({}) })
    await expect(builder.compile()).rejects.toMatchObject({
      code: 'CYCLE',
      message: expect.stringContaining('Payments → Checkout → Payments'),
    })
  })
})

it('ends with the app, where the container is shared', async () => {
  await using container = createContainer({ injectables })
  const wireup = WireupModule.forRoot(container, { closeContainer: false })
  const fake = { charge: () => 'fake' }
  expect(await pay(builderFor(wireup).overrideProvider(Payments).useValue(fake))).toEqual([
    'fake',
    'fake',
    'fake',
    'real',
  ])
  expect(await pay(builderFor(wireup))).toEqual(['real', 'real', 'real', 'real'])
})

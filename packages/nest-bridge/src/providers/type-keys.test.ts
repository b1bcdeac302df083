import { Controller, Get, Injectable } from '@nestjs/common'
import { Test } from '@nestjs/testing'
import { factory, injectable, keyOf } from '@wireup/core'
import { expect, it, onTestFinished } from 'vitest'
import { listen } from '../fixtures/apps.ts'
import { fromNest, type Injected, Wired, WireupModule } from '../index.ts'

interface Mailer {
  send(): string
}
interface Settings {
  readonly sender: string
}
interface Repository<Row> {
  find(): Row
}
class User {}
class Order {}

@injectable
class SmtpMailer implements Mailer {
  constructor(private settings: Settings) {}
  send() {
    return `from ${this.settings.sender}`
  }
}

const users = factory((): Repository<User> => ({ find: () => 'user' }))
const orders = factory((): Repository<Order> => ({ find: () => 'order' }))

@Injectable()
class Signup {
  constructor(
    @Wired(keyOf<Mailer>()) readonly mailer: Mailer,
    @Wired(keyOf<Repository<User>>()) readonly users: Repository<User>,
  ) {}
}

@Controller()
class Routes {
  constructor(private signup: Signup) {}
  @Get()
  show(
    @Wired(keyOf<Settings>()) settings: Settings,
    mailer: Injected<Mailer>,
    orders: Injected<Repository<Order>>,
  ) {
    return [
      settings.sender,
      mailer.send(),
      this.signup.mailer.send(),
      orders.find(),
      this.signup.users.find(),
    ]
  }
}

const builder = () =>
  Test.createTestingModule({
    imports: [
      WireupModule.forRoot({
        injectables: [SmtpMailer, users, orders, fromNest(keyOf<Settings>(), 'SETTINGS')],
      }),
    ],
    controllers: [Routes],
    providers: [Signup, { provide: 'SETTINGS', useValue: { sender: 'us' } }],
  })

async function show(testing: ReturnType<typeof builder>) {
  const app = (await testing.compile()).createNestApplication({ forceCloseConnections: true })
  onTestFinished(() => app.close())
  return (await (await listen(app))('/')).json()
}

it('crosses the bridge both ways by interfaces and type arguments', async () => {
  expect(await show(builder())).toEqual(['us', 'from us', 'from us', 'order', 'user'])
})

it.each([
  ['the interface', keyOf<Mailer>()],
  ['the class that implements it', SmtpMailer],
])('follows overrideProvider of %s, and of one instantiation', async (_, key) => {
  const testing = builder()
    .overrideProvider(key)
    .useValue({ send: () => 'fake' })
    .overrideProvider(keyOf<Repository<User>>())
    .useValue({ find: () => 'fake user' })
  expect(await show(testing)).toEqual(['us', 'fake', 'fake', 'order', 'fake user'])
})

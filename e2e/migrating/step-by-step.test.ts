// Two small apps are moved as the manual says, one class at a time. Their own tests never change.
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { LOADER, NODES, Project, workspaceTool } from '../toolchains/project.ts'

type Edit = [from: string | RegExp, to: string]

function copy(fixture: string, adapter: string, packages: string) {
  const app = new Project(undefined).install(adapter)
  cpSync(join(import.meta.dirname, 'fixtures', fixture), app.root, { recursive: true })
  for (const name of packages.split(/\s+/)) app.link(name, workspaceTool)

  const edit = (file: string, ...edits: Edit[]) => {
    for (const [from, to] of edits) {
      expect(app.read(file)).toMatch(from)
      app.write({ [file]: app.read(file).replace(from, to) })
    }
  }
  const run = () => app.attempt(NODES['24'], ...LOADER, '--test-reporter=tap', 'app.spec.ts')
  const expectToPass = async (step: string) => {
    const passed = { code: 0, stdout: expect.stringContaining('# pass 2'), stderr: '' }
    const result = await run()
    expect(result, `${step}\n${result.stdout}`).toEqual(passed)
  }
  return { app, edit, run, expectToPass }
}

test('an awilix service passes its tests after every step', async () => {
  const { app, edit, run, expectToPass } = copy(
    'awilix',
    'fastify',
    'fastify fastify-plugin awilix @fastify/awilix',
  )
  await expectToPass('before')

  const manual = readFileSync(join(import.meta.dirname, '../../docs/migrating.md'), 'utf8')
  const sideBySide = manual.split('// side-by-side.ts\n')[1].split('```')[0]
  app.write({ 'side-by-side.ts': sideBySide })
  edit(
    'app.ts',
    [/^import .*\n/, "import { sideBySide } from './side-by-side.ts'\n"],
    [/^/, "import { cradle, factory, instance, named, worker } from '@wireup/core'\n"],
    ['Orders }', 'Orders, type Checkout, type Services }'],
    [/app\.register\(.*/, 'sideBySide(app, awilix, { config, strict: true, injectables: [\n/* moved */] })'],
  )
  await expectToPass('side by side')

  const move = async (name: string, provider: string) => {
    edit('app.ts', [new RegExp(` +${name}: as.*\n`), ''], ['/* moved */', `${provider},\n$&`])
    await expectToPass(name)
  }
  await move('currency', "instance('currency', 'EUR')")
  await move(
    'database',
    `named({ database: factory(async function* (): AsyncGenerator<Database> {
      const database = new Database()
      await database.asyncInit()
      try { yield database } finally { await database.asyncDispose() }
    }) })`,
  )

  // In the other order, awilix's mailer would start before the database, and outlive it.
  edit('side-by-side.ts', [/(app\.register\(wireup.*\n)(.*\n)/, '$2$1'])
  expect((await run()).code).toBe(1)
  app.write({ 'side-by-side.ts': sideBySide })

  await move('orders', 'cradle<Services>(), named({ orders: Orders })')
  await move('basket', "named({ basket: factory(Basket, { lifetime: 'scoped' }) })")
  await move('checkout', "named({ checkout: factory(makeCheckout, { lifetime: 'scoped' }) })")
  await move(
    'mailer',
    `named({ mailer: Mailer }), worker(async function* (mailer: Mailer) {
      await mailer.asyncInit()
      yield
      await mailer.asyncDispose()
    }, { when: (config) => config.mail })`,
  )

  edit(
    'app.ts',
    [/import \{ sideBySide.*\n.*'awilix'\n/, "import { wireupFastify } from '@wireup/fastify'\n"],
    ['{ cradle,', '{ createContainer, type Injected, cradle,'],
    [/ +const managed.*?\}\)\n/s, ''],
    [/sideBySide\(app, awilix, (.*moved \*\/\] \})\)/s, 'app.register(wireupFastify(createContainer($1)))'],
    [
      /\(request\) => \{\n.*\n/,
      '(request, _reply, basket: Injected<Basket>, checkout: Injected<Checkout>) => {\n',
    ],
  )
  expect(app.read('app.ts')).not.toContain('awilix')
  await expectToPass('without awilix')
})

test('a Nest app passes its tests after every step', async () => {
  const { edit, run, expectToPass } = copy(
    'nest',
    'nest-bridge',
    `@nestjs/common @nestjs/core @nestjs/cqrs @nestjs/event-emitter @nestjs/platform-express @nestjs/testing
    reflect-metadata rxjs`,
  )
  await expectToPass('before')

  const bridge = "import { fromNest, type Injected, WireupModule } from '@wireup/nest-bridge'\n"
  edit('app.ts', [/^/, bridge], ['NotesModule]', 'NotesModule, WireupModule.forRoot({ strict: true })]'])
  edit(
    'notes.ts',
    [/^/, `${bridge}import { type HttpRequest, injectable, worker } from '@wireup/core'\n`],
    ['imports: []', 'imports: [WireupModule.forFeature([/* moved */])]'],
  )
  await expectToPass('with the module')

  const list = (provider: string): Edit => ['/* moved */', `${provider}, $&`]
  const move = (name: string, ...more: Edit[]) =>
    edit('notes.ts', [new RegExp(`(providers: .*), ${name}\\b`), '$1'], list(name), ...more)
  const mark = (name: string, options = ''): Edit => [
    new RegExp(`@Injectable\\(.*\\)(\nexport class ${name}\\b)`),
    `@injectable${options}$1`,
  ]
  const expectRefusal = async (advice: string) => expect((await run()).stdout).toContain(advice)

  move(
    'Caller',
    mark('Caller', "({ lifetime: 'scoped' })"),
    [/@Inject\(REQUEST\) request: .*\) \{/, 'request: HttpRequest) {'],
    ["headers['x-user']", "headers.get('x-user')"],
  )
  await expectRefusal('NotesController would keep Caller')
  edit(
    'notes.ts',
    ['    private caller: Caller,\n', ''],
    ['text: string)', 'text: string, caller: Injected<Caller>)'],
    ['this.caller', 'caller'],
  )
  await expectToPass('Caller')

  move('Notes', mark('Notes'), list('fromNest(Store), fromNest(EventEmitter2)'))
  await expectToPass('Notes')

  move('Store', mark('Store'), ['fromNest(Store), ', ''])
  await expectRefusal('Nest never calls Store.onModuleInit')
  edit('notes.ts', ['onModuleInit', 'seed'], list('worker(function* (store: Store) { store.seed(); yield })'))
  await expectToPass('Store')

  move('Counter', mark('Counter'))
  await expectToPass('Counter')

  move('AddNoteHandler', ['@CommandHandler', "@injectable({ lifetime: 'scoped' })\n$&"])
  await expectToPass('AddNoteHandler')
})

import { createRequire } from 'node:module'
import { factory, instance, token } from '@wireup/core'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { majors } from './fixtures/majors.ts'
import { serve, wired } from './fixtures/serve.ts'
import { type Injected, ready } from './index.ts'

type Mailer = object
const Mailer = token<Mailer>('Mailer')

const needsMailer = () => (_request, response, _mailer: Injected<Mailer>) => response.end()

describe.each(majors)('%s', (name, express) => {
  const wiredApp = () => express().set('env', 'test').use(wired().middleware)

  test('a route in a router in a sub-app is named by method, full path and parameter', async () => {
    const router = express.Router().post('/mail/:id', needsMailer())
    const app = wiredApp().use('/v1.0', express().use('/teams/:team/', router))
    await expect(ready(app)).rejects.toThrow(/POST \/v1\.0\/teams\/:team\/mail\/:id.*_mailer.*Mailer/)
  })

  test.each([
    ['/:from-:to', '/:from-:to'],
    [['/a', '/b/:id'], '(/a|/b/:id)'],
    [/^\/a+/, '/^\\/a+/'],
    ['/', ''],
  ])('a router that is mounted at %s is named so', async (path, shown) => {
    const app = wiredApp().use(path, express.Router().all('/mail', needsMailer()))
    await expect(ready(app)).rejects.toThrow(`ALL ${shown}/mail `)
  })

  test('middleware, error handlers and param callbacks are checked, all at once', async () => {
    const app = wiredApp().use('/a', needsMailer())
    app.use('/b', (_error, _request, _response, _next, _mailer: Injected<Mailer>) => {})
    app.param('id', (_request, _response, _next, _id, _mailer: Injected<Mailer>) => {})
    const { problems } = await ready(app).catch((error) => error)
    expect(problems.map(({ message }) => message.split(' (')[0])).toEqual([
      'USE /a',
      'USE /b',
      'PARAM :id of /',
    ])
  })

  test('finding a sub-app runs none of its code', async () => {
    const calls = []
    const subApp = express().use(
      () => calls.push('middleware'),
      (_error, _request, _response, _next) => calls.push('error'),
    )
    await ready(wiredApp().use(subApp, express()))
    await new Promise((resolve) => setImmediate(resolve))
    expect(calls).toEqual([])
  })

  test('a sub-app is found in a minified Express', async () => {
    const require = createRequire(import.meta.url)
    const entry = require.resolve(name === 'Express 4' ? 'express4' : 'express')
    const { outputFiles } = await build({
      entryPoints: [entry],
      bundle: true,
      minify: true,
      platform: 'node',
      write: false,
    })
    const module = { exports: express }
    new Function('module', 'require', outputFiles[0].text)(module, require)
    const minified = module.exports
    const app = minified().use(wired().middleware).use('/sub', minified().get('/mail', needsMailer()))
    await expect(ready(app)).rejects.toThrow('GET /sub/mail')
  })

  test('each container checks the routes under its own path', async () => {
    const app = express()
      .use('/a', wired([instance(Mailer, {})]).middleware)
      .use('/b', wired().middleware)
    await ready(app.get('/a/mail', needsMailer()))
    await expect(ready(app.get('/b/mail', needsMailer()))).rejects.toThrow('GET /b/mail')
  })

  test('an app without the adapter, or with a route before it, is told the missing line', async () => {
    await expect(ready(express())).rejects.toThrow('app.use(wireupExpress(container))')
    const app = express().get('/mail', needsMailer()).use(wired().middleware)
    await expect(ready(app)).rejects.toThrow(/before the adapter: GET \/mail.*\n.*app\.use\(wireupExpress/)
  })

  test('a fourth parameter is a missing transform where no error can arrive, and only there', async () => {
    const four = (_first, _second, _third, _fourth) => {}
    await ready(
      wiredApp()
        .get('/', () => {}, four)
        .use(four),
    )
    await expect(ready(wiredApp().get('/', four))).rejects.toMatchObject({ code: 'TRANSFORM_MISSING' })
  })

  test('ready refuses what is not an app', async () => {
    await expect(ready(express.Router())).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })

  test('without ready, a start that failed is tried again by the next request', async () => {
    let attempts = 0
    const connect = async () => (++attempts === 1 ? Promise.reject(new Error('down')) : {})
    const { middleware } = wired([factory(connect, { as: Mailer, deps: [] })])
    const call = await serve(express().set('env', 'test').use(middleware).get('/', needsMailer()))
    expect([(await call('/')).status, (await call('/')).status]).toEqual([500, 200])
  })
})

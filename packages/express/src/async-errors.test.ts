import Module, { createRequire } from 'node:module'
import { currentScope, token } from '@wireup/core'
import express from 'express4'
import { expect, test, vi } from 'vitest'
import { serve, Transaction, wired } from './fixtures/serve.ts'
import { type Injected, inject, ready } from './index.ts'

// It patches the package called `express`, and Express 4 is installed under another name.
const resolve = Module._resolveFilename
const renaming = vi
  .spyOn(Module, '_resolveFilename')
  .mockImplementation((name, ...rest) => resolve(name.replace(/^express\//, 'express4/'), ...rest))
createRequire(import.meta.url)('express-async-errors')
renaming.mockRestore()

const error = new Error('no such account')

async function fail() {
  await currentScope().getAsync(Transaction)
  throw error
}

test('with express-async-errors, an app gets ready and commits', async () => {
  const { middleware, outcome } = wired()
  const app = express().use(middleware)
  app.get('/', async (_request, response, tx: Injected<Transaction>) => response.json(tx.open))
  await ready(app)
  expect(await (await (await serve(app))('/')).json()).toBe(true)
  expect(await outcome.promise).toBe('success')
})

test.each(
  Object.entries({
    'a handler': (app) => app.get('/:id', fail),
    'an injected handler': (app) =>
      app.get('/:id', (_request, _response, _tx: Injected<Transaction>) => fail()),
    'a param callback': (app) => app.param('id', fail).get('/:id', () => {}),
    "a router's middleware": (app) => app.use(express.Router().use(fail)),
    "a sub-app's middleware": (app) => app.use(express().use(fail)),
  }),
)('the rejection of %s rolls back, and reaches the error middleware once', async (_, addTo) => {
  const { middleware, outcome } = wired()
  const errors = []
  const note = (error, _request, response, _next) => {
    errors.push(error)
    setImmediate(() => response.sendStatus(422))
  }
  const app = addTo(express().use(middleware)).use(note, note)
  await ready(app)
  await ready(app)
  expect((await (await serve(app))('/1')).status).toBe(422)
  expect(errors).toEqual([error])
  expect(await outcome.promise).toBe(error)
})

test('a function that its wrapper hides is checked at its first call', async () => {
  const app = express().set('env', 'test').use(wired().middleware)
  app.get(
    '/',
    inject([token('Mailer')], (_request, _response, _mailer) => {}),
  )
  await ready(app)
  expect(await (await (await serve(app))('/')).text()).toContain('Mailer')
})

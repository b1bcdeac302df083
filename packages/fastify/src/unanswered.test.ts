import { createContainer } from '@wireup/core'
import Fastify from 'fastify'
import { expect, test } from 'vitest'
import { wireupFastify } from './index.ts'

test('a request that is never answered, with nothing to close, does not delay app.close()', async () => {
  const reports = []
  const reached = Promise.withResolvers()
  const app = Fastify()
  app.register(wireupFastify(createContainer({ onError: (error) => reports.push(error) })))
  app.get('/', (_request, _reply) => reached.resolve())
  app.inject('/', () => {})
  await reached.promise
  await app.close()
  expect(reports).toEqual([])
})

import { Injectable } from '@nestjs/common'
import { factory, worker } from '@wireup/core'
import { expect, it } from 'vitest'
import { createContext } from './fixtures/apps.ts'
import { WireupModule } from './index.ts'

it("starts workers after all of Nest's hooks, and stops them before any", async () => {
  const log: string[] = []
  @Injectable()
  class Connection {
    onModuleInit = () => log.push('connected')
    onApplicationBootstrap = () => log.push('migrated')
    onModuleDestroy = () => log.push('disconnected')
  }
  function* consume() {
    log.push('started')
    yield
    log.push('stopped')
  }
  const injectables = [
    worker(consume, { when: ({ role }) => role === 'worker' }),
    factory(() => log.push('built'), { as: 'web', when: ({ role }) => role === 'web' }),
  ]
  const wireup = WireupModule.forRoot({ injectables, config: { role: 'worker' } })
  const app = await createContext({ imports: [wireup], providers: [Connection] })
  await app.close()
  expect(log).toEqual(['connected', 'migrated', 'started', 'stopped', 'disconnected'])
})

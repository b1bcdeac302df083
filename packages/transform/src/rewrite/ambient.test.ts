import { describe, expect, test } from 'vitest'
import { run } from '../fixtures/project.ts'

describe('a bare container.injected()', () => {
  test('goes by the type, in a file that imports nothing from Wireup, and from the current scope', async () => {
    const result = await run({
      'container.ts': `import { createContainer, injectable } from '@wireup/core'
        @injectable export class Db { id = 'db' }
        @injectable({ lifetime: 'scoped' }) export class Basket {}
        export const container = createContainer({ injectables: [Db, Basket] })`,
      'other.ts': 'export const other = { injected: (...args: unknown[]) => args.length }',
      'main.ts': `import { Basket, container, type Db } from './container.ts'
        import { other } from './other.ts'
        const id = (db: Db = container.injected()) => db.id
        const basket = (own = container.injected<Basket>()) => own
        const count: number = other.injected()
        const isScopes = await container.scope((scope) => scope.get(Basket) === basket())
        export const result = [id(), id({ id: 'given' }), isScopes, count]`,
    })
    expect(result).toEqual(['db', 'given', true, 0])
  })
})

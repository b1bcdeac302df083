import { beforeEach, expect, it, vi } from 'vitest'
import { createContainer, factory } from '../index.ts'

const disposed = []
const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
beforeEach(() => {
  disposed.length = 0
  warned.mockClear()
})

class Database {
  constructor(name = 'shared') {
    this.name = name
  }
  [Symbol.dispose]() {
    disposed.push(this.name)
  }
}

async function requests(make, options) {
  const container = createContainer({
    injectables: [
      factory(Database, { deps: [] }),
      factory(make, { as: 'view', deps: [Database], lifetime: 'scoped', ...options }),
      factory((view) => view, { as: 'same', deps: ['view'], lifetime: 'scoped' }),
    ],
  })
  for (let round = 0; round < 40; round++) await container.scope((scope) => scope.getAsync('same'))
  return [disposed.length, warned.mock.calls.map(([, , code]) => code)]
}

it("leaves a value with close: 'never' alone, also where another factory hands it on", async () => {
  expect(await requests(async (_db) => new Database('view'), { close: 'never' })).toEqual([0, []])
})

it("leaves an instance of a class with close: 'never' alone, cold or hot", async () => {
  expect(await requests(Database, { close: 'never' })).toEqual([0, []])
})

it('warns once when a scope is to dispose of something of the same class as a singleton that it came from', async () => {
  expect(await requests((_db) => new Database('view'))).toEqual([40, ['SHARED_DISPOSE']])
  expect(warned.mock.calls[0][0]).toMatch(/same class as Database.*close: 'never'/s)
})

it.each([
  ['the singleton itself', (db) => db, 0],
  ['a value of another class', (_db) => new (class extends Database {})(), 40],
])('does not warn of %s', async (_, make, count) => {
  expect(await requests(make)).toEqual([count, []])
})

it('warns when the singleton is of a subclass', async () => {
  const container = createContainer({
    injectables: [
      factory(() => new (class extends Database {})(), { as: 'db' }),
      factory((_db) => new Database('view'), { as: 'view', deps: ['db'], lifetime: 'scoped' }),
    ],
  })
  await container.scope((scope) => scope.get('view'))
  expect(warned.mock.calls.map(([, , code]) => code)).toEqual(['SHARED_DISPOSE'])
})

it("warns of a child's singleton that came from its parent's, but not of two that close together", () => {
  const view = (as) => factory((_db) => new Database('view'), { as, deps: [Database] })
  const parent = createContainer({ injectables: [factory(Database, { deps: [] }), view('own')] })
  const child = parent.child({ injectables: [view('tenant')] })
  child.get('own')
  child.get('tenant')
  expect(warned.mock.calls.map(([message]) => message)).toEqual([
    expect.stringMatching(/^'tenant' is disposed of with its child container/),
  ])
})

import { expect, it } from 'vitest'
import { createContainer, factory } from '../index.ts'

function setUp() {
  const container = createContainer({
    injectables: [
      factory(() => 'anonymous', { as: 'session' }),
      factory((session) => session, { as: 'user', deps: ['session'], lifetime: 'scoped' }),
      factory((user) => `Hello, ${user}`, { as: 'greeting', deps: ['user'], lifetime: 'scoped' }),
    ],
  })
  return [container, container.openScope()]
}

it('keeps a value from scope.set while a dependency of its provider is overridden', () => {
  const [container, scope] = setUp()
  scope.set('user', 'Ada')
  expect(container.override('session', 'other', () => scope.get('greeting'))).toBe('Hello, Ada')
  expect(scope.get('greeting')).toBe('Hello, Ada')
})

it.each(['session', 'user'])(
  'keeps a value that was set under an override of %s, once that has ended',
  (key) => {
    const [container, scope] = setUp()
    container.override(key, 'other', () => scope.set('user', 'Ada'))
    expect(scope.get('greeting')).toBe('Hello, Ada')
  },
)

it('lets an override of the key itself win while it lasts', () => {
  const [container, scope] = setUp()
  scope.set('user', 'Ada')
  expect(container.override('user', 'Grace', () => scope.get('greeting'))).toBe('Hello, Grace')
  expect(scope.get('greeting')).toBe('Hello, Ada')
})

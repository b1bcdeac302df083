import { expect, test } from 'vitest'
import { all, createContainer, instance, optional, token } from '../index.ts'
import { withInjection } from './index.ts'

test('the key of an emitted parameter may be a descriptor', () => {
  const Port = token<number>('Port')
  const read = withInjection((...values: unknown[]) => values, {
    format: 1,
    own: 0,
    params: [
      { name: 'ports', key: () => all(Port) },
      { name: 'host', key: () => optional(token('Host'), 'localhost') },
    ],
  })
  expect(createContainer({ injectables: [instance(Port, 80)] }).run(read)).toEqual([[80], 'localhost'])
})

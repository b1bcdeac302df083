import { afterAll, expect, it, vi } from 'vitest'
import { createContainer, factory } from '../index.ts'

afterAll(() => vi.unstubAllGlobals())

// It has a file of its own, since core remembers a refusal.
it('uses none of the code for a long chain if a part of it is refused', () => {
  const construct = vi.fn(() => {
    throw new RangeError('Maximum call stack size exceeded')
  })
  construct.mockImplementationOnce(Reflect.construct)
  const injectables = Array.from({ length: 60 }, (_, index) =>
    factory((below = 0) => below + 1, {
      as: `${index}`,
      deps: index === 0 ? [] : [`${index - 1}`],
      lifetime: 'scoped',
    }),
  )
  const container = createContainer({ injectables })
  vi.stubGlobal('Function', new Proxy(Function, { construct }))
  const values = Array.from({ length: 40 }, () => container.openScope().get('59'))
  expect(construct).toHaveBeenCalledTimes(2)
  expect(values).toEqual(Array(40).fill(60))
})

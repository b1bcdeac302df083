import { describe, expect, it } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import { declare, maybe, returning, typedClass, warnings } from '../fixtures/typed.ts'
import { all, createContainer, optional, token } from '../index.ts'

describe.each([
  ['that the transform has read', () => typedClass('Meter')],
  ['in plain JavaScript', () => class Meter {}],
])('a second copy of a listed class %s', (_, load) => {
  const [Meter, Copy] = [load(), load()]

  it('is named in the error', () => {
    const container = createContainer({ injectables: [Meter] })
    const { message } = refusal('MISSING_DEPENDENCY', () => container.get(Copy))
    expect(message).toContain('two copies of the class Meter')
  })

  it.each([optional, all])('is warned of where it may be absent', (ask) => {
    const seen = warnings()
    const container = createContainer({ injectables: [Meter] })
    container.get(ask(Meter))
    expect(seen).toEqual([])
    container.get(ask(Copy))
    expect(seen).toEqual([expect.stringMatching(/^TWO_COPIES: .*two copies of the class Meter/s)])
  })
})

it('warns of a copy that autowire builds beside the listed class', () => {
  const seen = warnings()
  createContainer({ injectables: [typedClass('Meter')], autowire: true }).get(typedClass('Meter'))
  expect(seen).toEqual([expect.stringMatching(/^TWO_COPIES/)])
})

it('warns of a second copy of a token, and not of another token with its name', () => {
  const seen = warnings()
  const load = (file) => declare('Meter', { value: token('Meter'), file })()
  const listed = returning(load('meter.ts'), 1)
  createContainer({ injectables: [listed, typedClass('Gauge', { meter: maybe(load('other.ts')) })] })
  expect(seen).toEqual([])
  createContainer({ injectables: [listed, typedClass('Gauge', { meter: maybe(load('meter.ts')) })] })
  expect(seen).toEqual([expect.stringMatching(/^TWO_COPIES: .*two copies of the token Meter/s)])
})

it('takes no namesake for a copy', () => {
  const seen = warnings()
  const container = createContainer({ injectables: [class Meter {}] })
  container.get(
    optional(
      class Meter {
        read() {}
      },
    ),
  )
  expect(seen).toEqual([])
})

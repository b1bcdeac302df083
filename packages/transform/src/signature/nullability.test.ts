import { expect, test } from 'vitest'
import { transform } from '../index.ts'

const DECLARATIONS = `import { factory, type Injected, type Lazy } from '@wireup/core'
  interface A {}; class B {}; type Maybe<T> = T | undefined; type Either = A | B; type Loose = any
  type Later = Promise<A>; type Worked = A extends B ? A : undefined`
const emitted = (code: string) => transform(`${DECLARATIONS}\n${code}`, 'main.ts')?.code ?? ''

test.for([
  'A',
  'B | undefined',
  'Maybe<A>',
  'Either',
  'string',
  'A[]',
  '() => A',
  'URL',
  'Injected<A>',
  'Lazy<B>',
])('%s is known to exclude undefined, unless it says otherwise', (type) =>
  expect(emitted(`factory((a: ${type}): A => ({}))`)).toContain('nonNull: true'),
)

test.for(['any', 'unknown', 'void', 'Loose', 'T', 'Worked', 'Unknown', 'Maybe<A> | B', 'Partial<Loose>'])(
  '%s is not known to exclude undefined',
  (type) => expect(emitted(`factory(<T>(a: ${type}): A => ({}))`)).not.toContain('nonNull'),
)

test.for<[string, boolean]>([
  ['(): A => a', true],
  ['(): B | undefined => a', true],
  ['(): Later => a', false],
  ['(): A | Promise<A> => a', false],
  ['(): Generator<A> => a', false],
  ['(): Loose => a', false],
  ['async (): Promise<A> => a', false],
  ['function* (): Iterable<A> {}', false],
])('what %s returns is declared to be the service itself: %s', ([source, isValue]) => {
  expect(emitted(`factory(${source})`).includes('isValue: true')).toBe(isValue)
})

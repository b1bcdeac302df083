import type { EmittedType } from '@wireup/core/emitted'
import { expectTypeOf, test } from 'vitest'
import type { TypeReference } from './reference.ts'

test('the references that the transform writes are the ones that core reads', () => {
  expectTypeOf<TypeReference>().toEqualTypeOf<NonNullable<EmittedType['ref']>>()
})

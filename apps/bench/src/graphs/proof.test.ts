import { expect, test } from 'vitest'
import { B, C, D } from '../request/services.ts'
import { lifetimeProof } from './proof.ts'

const c = { name: 'C', lifetime: 'scoped', deps: [] }
const d = { name: 'D', lifetime: 'scoped', deps: [c] }
const handler = { name: 'Object', lifetime: 'transient', deps: [c, d] }

test('the proof refuses a wrong class, a second copy in a scope, and an object from another scope', () => {
  const check = lifetimeProof()
  const first = new C()
  check(handler, { c: first, d: new D(first) })
  expect(() => check(d, new B({}))).toThrow('Expected an instance of D')
  expect(() => check(handler, { c: new C(), d: new D(new C()) })).toThrow('C was built twice')
  expect(() => check(d, new D(first))).toThrow('C was used again')
})

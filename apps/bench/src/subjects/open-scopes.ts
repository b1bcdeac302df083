import assert from 'node:assert/strict'
import type { Subject } from '../harness/types.ts'
import { proveRequests } from '../request/proof.ts'
import { heapInUse } from './heap.ts'

const COUNT = 50_000

/** Weighs scopes that are open and have resolved nothing. */
export default async function openScopes(library: string): Promise<Subject> {
  const { open, request } = await import(`../request/${library}.ts`)
  const scopes: unknown[] = Array.from({ length: COUNT })

  return {
    sample() {
      const before = heapInUse()
      for (let index = 0; index < COUNT; index++) scopes[index] = open()
      return (heapInUse() - before) / COUNT
    },
    prove() {
      assert.equal(new Set(scopes).size, COUNT)
      return proveRequests('scoped', request)
    },
  }
}

import type { Subject } from '../harness/types.ts'
import { proveRequests } from '../request/proof.ts'
import { timer } from './time.ts'

/** Times the scoped workload with no server around it. */
export default async function resources(library: string): Promise<Subject> {
  const { request } = await import(`../request/${library}.ts`)
  return { sample: await timer([request]), prove: () => proveRequests('scoped', request) }
}

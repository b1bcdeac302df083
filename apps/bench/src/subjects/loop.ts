import { pathToFileURL } from 'node:url'
import { type GraphName, graphs } from '../graphs/graphs.ts'
import { lifetimeProof } from '../graphs/proof.ts'
import type { Subject } from '../harness/types.ts'
import { timer } from './time.ts'

/** Times an app that `writeApp` wrote. */
export default async function loop(graph: GraphName, file: string): Promise<Subject> {
  const { roots } = graphs[graph]()
  // Each result is stored where the proof can read it, so the JIT has to build it.
  let kept: unknown
  const app = await import(pathToFileURL(file).href)
  const operations: (() => unknown)[] = app.operations((value: unknown) => {
    kept = value
  })

  return {
    sample: await timer(operations),
    async prove() {
      let check = lifetimeProof()
      for (let pass = 0; pass < 2; pass++) {
        // Each operation of that workload has a container, and so singletons, of its own.
        if (graph === 'create') check = lifetimeProof()
        for (const [index, root] of roots.entries()) {
          kept = undefined
          await operations[index]?.()
          check(root, kept)
        }
      }
    },
  }
}

import { pathToFileURL } from 'node:url'
import { graphs } from '../graphs/graphs.ts'
import { lifetimeProof } from '../graphs/proof.ts'
import type { Subject } from '../harness/types.ts'

/** Times a module's `start`, which imports a library and starts an app with it. The classes are already loaded. */
export default async function coldStart(file: string): Promise<Subject> {
  const { start } = await import(pathToFileURL(file).href)
  let get: (index: number) => unknown

  return {
    async sample() {
      const before = performance.now()
      get = await start()
      return performance.now() - before
    },
    prove() {
      const check = lifetimeProof()
      for (const [index, service] of graphs['singletons-1000']().services.entries())
        check(service, get(index))
    },
  }
}

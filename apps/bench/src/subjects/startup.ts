import { pathToFileURL } from 'node:url'
import { type Container, createContainer } from '@wireup/core'
import { type GraphName, graphs } from '../graphs/graphs.ts'
import { lifetimeProof } from '../graphs/proof.ts'
import type { Subject } from '../harness/types.ts'
import { heapInUse } from './heap.ts'

/** Makes the providers, and creates and starts a container, once, as an app does. The classes are already loaded. */
export default async function startup(figure: 'ms' | 'kB', graph: GraphName, file: string): Promise<Subject> {
  const { classes, providers } = await import(pathToFileURL(file).href)
  let container: Container

  return {
    async sample() {
      const heap = heapInUse()
      const start = performance.now()
      container = createContainer({ injectables: providers() })
      await container.start()
      return figure === 'ms' ? performance.now() - start : (heapInUse() - heap) / 1000
    },
    prove() {
      const check = lifetimeProof()
      for (const [index, service] of graphs[graph]().services.entries()) {
        check(service, container.get(classes[index]))
      }
    },
  }
}

import { GCProfiler, getHeapStatistics } from 'node:v8'

let profiler: GCProfiler | undefined
let collected = 0

/** A count that rises by every byte which this process allocates on the heap, from the first call on. */
export function allocatedBytes(): number {
  for (const { beforeGC, afterGC } of profiler?.stop().statistics ?? [])
    collected += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize
  profiler = new GCProfiler()
  profiler.start()
  return collected + getHeapStatistics().used_heap_size
}

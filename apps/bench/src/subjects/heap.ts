/** The bytes in use after full collections. It needs `--expose-gc`. */
export function heapInUse(): number {
  if (!globalThis.gc) throw new Error('Measuring memory needs --expose-gc.')
  globalThis.gc()
  globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}

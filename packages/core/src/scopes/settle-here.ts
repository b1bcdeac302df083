/**
 * Takes what a user's callback returned, while its context is still the current one. The query of an ORM, or a
 * request of supertest, starts only when its `then` is called, and whoever awaits it later is outside that context.
 * So this calls `then` at once, and gives a native promise that the caller can await any number of times.
 *
 * Any other value is given back as it is, so `instanceof Promise` tells whether there is something to wait for.
 */
export function settleHere<T>(result: T): T | Promise<Awaited<T>> {
  // Asked with `in`, because a proxy such as an RPC client has a function for every name that is read.
  if (typeof result !== 'object' || result === null || !('then' in result)) return result
  const { then } = result
  // A subclass of `Promise` may be lazy too, as the queries of postgres.js are.
  if (then === Promise.prototype.then || typeof then !== 'function') return result
  return new Promise((resolve, reject) => void then.call(result, resolve, reject))
}

// express-async-errors wraps every function that Express 4 is given. An app with the adapter has no need of it, but may have it.
import type { Handler, Layer } from './internals.ts'

export function hasAsyncErrors(layer: Layer): boolean {
  return '__handle' in layer
}

/** Its wrapper passes a rejection to `next` and also returns it, so the error middleware would get it twice. */
export function withoutRejection(wrapper: Handler): Handler {
  return new Proxy(wrapper, {
    apply(target, self, args): unknown {
      const result = Reflect.apply(target, self, args) as Partial<Promise<unknown>> | undefined
      return result?.catch ? result.catch(() => {}) : result
    },
  })
}

// From Node 24 on, the async context is a frame: a map from each storage to its value. `storage.run` copies it twice,
// on the way in and on the way out, which would be the dearest part of a request. Neither copy is needed.

// biome-ignore lint/suspicious/noTsIgnore: the import fails only where Node's types are missing
/** @ts-ignore A project for Workers or Deno has no @types/node. */
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks'

type Frame = ReadonlyMap<unknown, unknown>

/** Node's private class of frames. */
interface Frames {
  current(): Frame | undefined
  set(frame: Frame | undefined): void
}

interface Storage<Value> {
  run<T, A>(value: Value, fn: (argument: A) => T, argument: A): T
  enterWith(value: Value): void
  getStore(): Value | undefined
}

const frames = /* @__PURE__ */ findFrames()

/** Does `storage.getStore()`, with one look-up in place of two. */
export function storeOf<Value>(storage: Storage<Value>): Value | undefined {
  return frames ? (frames.current()?.get(storage) as Value | undefined) : storage.getStore()
}

/** Does `storage.run(value, fn, argument)`. */
export function runWith<Value, T, A>(
  storage: Storage<Value>,
  value: Value,
  fn: (argument: A) => T,
  argument: A,
): T {
  if (!frames) return storage.run(value, fn, argument)
  const callers = frames.current()
  // All that it holds is about to be replaced, so there is nothing to copy.
  if (callers?.size === 1 && callers.has(storage)) frames.set(undefined)
  try {
    storage.enterWith(value)
    return fn(argument)
  } finally {
    frames.set(callers)
  }
}

/** Gives the class only once it has been seen to do all that this file relies on. */
function findFrames(): Frames | undefined {
  // In an older Node, to use a storage at all slows every promise.
  if (!(Number(globalThis.navigator?.userAgent?.match(/^Node\.js\/(\d+)/)?.[1]) >= 24)) return undefined
  const probe = new AsyncLocalStorage<boolean>()
  const found = probe.run(true, () => {
    const resource = new AsyncResource('Wireup', { requireManualDestroy: true })
    const key = Object.getOwnPropertySymbols(resource).find((each) => each.description === 'context_frame')
    const frame: Frame | undefined = key && Reflect.get(resource, key)
    const candidate = frame?.constructor as Partial<Frames> | undefined
    if (!candidate?.set || candidate.current?.() !== frame || frame?.get?.(probe) !== true) return undefined
    candidate.set(undefined)
    const isHidden = probe.getStore() === undefined
    candidate.set(frame)
    return isHidden && probe.getStore() ? (candidate as Frames) : undefined
  })
  // Or all that the process goes on to do would inherit the probe.
  probe.disable()
  return found
}

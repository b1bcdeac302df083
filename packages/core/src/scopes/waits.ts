// Taken at import, so that a test which fakes its timers later doesn't stop its requests.
const { setTimeout, clearTimeout } = globalThis
const nextTick = globalThis.process?.nextTick ?? queueMicrotask
const nextTurn = globalThis.setImmediate ?? setTimeout

const RESOLVED = Promise.resolve()

/**
 * Calls back once every promise that waits for no I/O and no timer has settled, however long its chain.
 * A tick that is queued from a microtask runs only when no microtask is left.
 */
export function afterMicrotasks(callback: () => void): void {
  RESOLVED.then(() => nextTick(callback))
}

/** Calls back in the next turn of the event loop. */
export function afterTurn(callback: () => void): void {
  nextTurn(callback)
}

/** Calls back after that long, if the process is still running. */
export function afterUnrefTimer(milliseconds: number, callback: () => void): void {
  setTimeout(callback, milliseconds).unref?.()
}

/** Calls back from a timer of no length, and gives the function that cancels it. */
export function afterTimers(callback: () => void): () => void {
  const timer = setTimeout(callback, 0)
  return () => clearTimeout(timer)
}

/** Whether this is an object literal, of this realm or another, or `process.env`. */
export function isRecord(item: unknown): item is Record<string, unknown> {
  if (typeof item !== 'object' || item === null) return false
  const prototype: unknown = Object.getPrototypeOf(item)
  return prototype === null || Object.getPrototypeOf(prototype) === null || item === globalThis.process?.env
}

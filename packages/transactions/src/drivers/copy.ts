/** An object that behaves as `original` does, with some fields of its own. */
export function withFields<T extends object>(original: T, fields: object): T {
  return Object.create(original, Object.getOwnPropertyDescriptors(fields))
}

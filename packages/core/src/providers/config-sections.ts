import { isRecord } from './record.ts'

type Fields = Record<string, unknown>

/** Whether a config value has settings in it: a plain object, or an instance of a class other than `Date` and its like. */
export function isSection(value: unknown): value is Fields {
  return isRecord(value) || Object.prototype.toString.call(value) === '[object Object]'
}

/** Whether an object has this setting: as a field of its own, or as a getter of its class. */
export function hasSetting(section: object, name: string): boolean {
  return Object.hasOwn(section, name) || classGetters(section).has(name)
}

/** Whether an instance of a class works this setting out, perhaps from its other settings. */
export function isComputed(section: unknown, name: string): boolean {
  if (!isSection(section) || isRecord(section)) return false
  return (
    (Object.getOwnPropertyDescriptor(section, name) ?? classGetters(section).get(name))?.get !== undefined
  )
}

export function settingNames(section: object): string[] {
  return [...new Set([...Object.keys(section), ...classGetters(section).keys()])]
}

/** The settings that can be read without an error, for messages. */
export function readableSettings(section: object): [string, unknown][] {
  return settingNames(section).flatMap((name): [string, unknown][] => {
    try {
      return [[name, Reflect.get(section, name)]]
    } catch {
      // The getter may insist on a variable that is not set. Whoever asks for it gets that error.
      return []
    }
  })
}

function classGetters(section: object): Map<string, PropertyDescriptor> {
  const getters = new Map<string, PropertyDescriptor>()
  // The last prototype is `Object`'s, whose only getter is `__proto__`.
  let holder: object | null = Object.getPrototypeOf(section)
  for (; holder && Object.getPrototypeOf(holder); holder = Object.getPrototypeOf(holder)) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (descriptor.get && !getters.has(name)) getters.set(name, descriptor)
    }
  }
  return getters
}

/** A copy with some settings changed. It has the same class, and its getters see the changes. */
export function withSettings(section: object, changes: readonly (readonly [string, unknown])[]): Fields {
  const copy: Fields = isRecord(section) ? {} : Object.create(Object.getPrototypeOf(section))
  const define = (name: string, descriptor: PropertyDescriptor): void => {
    Object.defineProperty(copy, name, { configurable: true, ...descriptor })
  }
  const own = Object.entries(Object.getOwnPropertyDescriptors(section))
  for (const [name, { get, value, enumerable }] of [...classGetters(section), ...own]) {
    define(
      name,
      get ? { enumerable, get: () => callGetter(get, copy, section) } : { enumerable, value, writable: true },
    )
  }
  for (const [name, value] of changes) define(name, { value, enumerable: true, writable: true })
  return copy
}

function callGetter(get: () => unknown, copy: object, original: object): unknown {
  try {
    return get.call(copy)
  } catch (error) {
    // A `#private` field can't be copied, so a getter that reads one works only on the original.
    if (error instanceof TypeError) return get.call(original)
    throw error
  }
}

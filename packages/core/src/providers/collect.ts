import type { Problem } from '../errors/wireup-error.ts'
import { IMPORT_CYCLE } from './check.ts'
import { type Callable, isClass } from './parameters.ts'
import { declarationOf } from './provider.ts'
import { isRecord } from './record.ts'
import { isInjectable, signatureOf } from './signature.ts'

/** Each provider or class once, in the order of listing, with the strings that `named` gave it. */
export type Listed = Map<object, readonly string[]>

const NO_NAMES: readonly string[] = []

const WARNING: unique symbol = Symbol.for('wireup.warning')

/** An entry of a list that provides nothing, and warns whichever container gets it. */
export function warningInList(warning: Problem): object {
  return { [WARNING]: warning }
}

/** Flattens `injectables`. What is listed must be a provider; what a module exports need not be. */
export function collect(
  injectables: unknown,
  problems: Problem[],
  warn?: (warning: Problem) => void,
): Listed {
  const listed: Listed = new Map()
  const seen = new Set<object>()

  const reject = (where: string, item: unknown, fix: string): void => {
    problems.push(
      item === undefined
        ? { code: 'UNDEFINED_KEY', message: `${where} is undefined. ${IMPORT_CYCLE}` }
        : { code: 'INVALID_PROVIDER', message: `${where} is not a provider.\n  Fix: ${fix}` },
    )
  }

  const add = (item: object, name?: string): void => {
    const declaration = declarationOf(item)
    if (declaration?.kind === 'named') {
      if (!declaration.providers)
        reject('The argument of named(…)', declaration.providers, 'Pass a record of providers.')
      for (const [field, provider] of Object.entries(declaration.providers ?? {})) {
        if (isListable(provider)) add(provider, field)
        else reject(`named({ ${field} })`, provider, `Use factory(…), or instance('${field}', value).`)
      }
      return
    }
    const names = listed.get(item) ?? NO_NAMES
    listed.set(item, name === undefined || names.includes(name) ? names : [...names, name])
  }

  // Plain objects are followed only two deep (a record, then its modules), to stay out of exported data.
  const search = (item: unknown, where: string, depth: number): void => {
    if (declarationOf(item) || (typeof item === 'function' && isInjectable(item))) {
      add(item as object)
    } else if (typeof item === 'object' && item !== null && !seen.has(item)) {
      if (!Array.isArray(item) && !isModule(item) && !(depth < 2 && isRecord(item))) return
      seen.add(item)
      for (const field of Object.keys(item)) searchField(item, field, `${where}.${field}`, depth + 1)
    }
  }

  const searchField = (holder: object, field: string, where: string, depth: number): void => {
    let value: unknown
    try {
      value = Reflect.get(holder, field)
    } catch (error) {
      // Any other error comes from a getter of some data that a module exports.
      if (error instanceof ReferenceError) reject(where, undefined, '')
    }
    if (typeof value === 'function' && /^\.{0,2}\//.test(field) && !isInjectable(value)) {
      reject(where, value, 'Pass { eager: true } to import.meta.glob.')
    } else search(value, where, depth)
  }

  const visit = (item: unknown, where: string): void => {
    // What `isProduction && metrics` leaves in a list.
    if (item === false) return
    if (Array.isArray(item)) {
      // `Array.from` fills the holes of a sparse array, which `forEach` would skip.
      Array.from(item).forEach((each, index) => {
        if (isListable(each)) add(each)
        else visit(each, `${where}[${index}]`)
      })
    } else if (isListable(item)) add(item)
    else if (isRecord(item) && WARNING in item) warn?.(item[WARNING] as Problem)
    else if (isRecord(item) || isModule(item)) search(item, where, 0)
    else if (item instanceof Promise) reject(where, item, 'Await the import.')
    else if (typeof item === 'function')
      reject(where, item, 'Wrap it in factory(…), or call it if it is a bundle.')
    else reject(where, item, 'To provide an existing value, use instance(key, value).')
  }

  visit(injectables, 'injectables')
  return listed
}

function isListable(item: unknown): item is object {
  if (typeof item !== 'function') return declarationOf(item) !== undefined
  return isClass(item as Callable) || signatureOf(item)?.params !== undefined
}

function isModule(item: unknown): boolean {
  const namespace = item as { [Symbol.toStringTag]?: unknown; __esModule?: unknown } | null | undefined
  return namespace?.[Symbol.toStringTag] === 'Module' || namespace?.__esModule === true
}

import type { Problem } from '../errors/wireup-error.ts'
import { isKey, type Key } from '../keys/key.ts'
import type { Callable } from './parameters.ts'

export const IMPORT_CYCLE: string =
  'This is usually an import cycle: its module had not finished loading.\n  Fix: Move what both files need into a third file.'

export function checkKey(key: unknown, where: string, problems: Problem[], at?: string): key is Key {
  if (isKey(key)) return true
  problems.push(invalidKey(key, where, at))
  return false
}

export function invalidKey(key: unknown, where: string, at?: string): Problem {
  if (key === undefined)
    return { code: 'UNDEFINED_KEY', message: `${where} is undefined. ${IMPORT_CYCLE}`, at }
  const message = `${where} is not a key. Use a class, keyOf<T>(), a token or a string.`
  return { code: 'INVALID_ARGUMENT', message, at }
}

export function checkTarget(target: unknown, call: string, problems: Problem[]): target is Callable {
  if (typeof target === 'function') return true
  const where = `The class or function given to ${call}(…)`
  problems.push(
    target === undefined
      ? invalidKey(target, where)
      : { code: 'INVALID_PROVIDER', message: `${where} is neither. For a value, use instance(key, value).` },
  )
  return false
}

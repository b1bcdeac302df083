// Tells a generator that yields a service from an iterator that is the service.
import { LENDS } from '../providers/from-callback.ts'
import type { Recipe } from '../providers/recipe.ts'

export type AnyGenerator =
  Generator<unknown, unknown, undefined> | AsyncGenerator<unknown, unknown, undefined>
export type GeneratorResult = IteratorResult<unknown, unknown>

/** Whether what a factory has returned is to be run up to its `yield`. */
export function isResourceGenerator(result: unknown, { declaredResult }: Recipe): result is AnyGenerator {
  if (declaredResult) return declaredResult === 'generator' && hasGeneratorMethods(result)
  return hasGeneratorMethods(result) && isMadeByGeneratorFunction(result)
}

/**
 * The same for what a factory's promise gives. That may well be a stream of events, written as a generator, so it
 * is run only where the provider shows that it means a resource.
 */
export function isAwaitedResource(
  result: unknown,
  { declaredResult, closesBeforeResponse, source }: Recipe,
): result is AnyGenerator {
  if (!hasGeneratorMethods(result)) return false
  return (
    LENDS in result ||
    closesBeforeResponse ||
    (declaredResult === 'generator' && source?.options.as === undefined)
  )
}

export function hasGeneratorMethods(value: unknown): value is AnyGenerator {
  if (typeof value !== 'object' || value === null) return false
  return 'next' in value && 'throw' in value && typeof value.throw === 'function'
}

const METHODS: readonly PropertyKey[] = ['next', 'throw', 'return', Symbol.iterator, Symbol.asyncIterator]

/** A compiler may have lowered the function. It then gives an object of its own methods, and nothing else. */
function isMadeByGeneratorFunction(value: AnyGenerator): boolean {
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag]
  if (tag === 'AsyncGenerator' || tag === 'Generator') return true
  return Object.hasOwn(value, 'next') && Reflect.ownKeys(value).every((key) => METHODS.includes(key))
}

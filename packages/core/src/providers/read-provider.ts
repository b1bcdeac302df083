import type { Problem } from '../errors/wireup-error.ts'
import { type KeyedNeed, needName, needOf } from '../keys/dependency.ts'
import { ANONYMOUS, isKey, type Key, keyName, ownSignature } from '../keys/key.ts'
import { aliasKey, emittedKey } from '../keys/key-of.ts'
import type { Signature } from '../keys/signature-format.ts'
import { isDeclaredType } from '../keys/type-key.ts'
import { buildRecipe } from './build-recipe.ts'
import { checkKey, checkTarget } from './check.ts'
import { declaredResult } from './declared-result.ts'
import type { Parts, ProviderOptions } from './options.ts'
import { type Callable, isClass } from './parameters.ts'
import { NO_TYPES, type ProvidedTypes, providedTypes, typesOfKey } from './provided-types.ts'
import type { Declaration } from './provider.ts'
import { type Recipe, valueRecipe } from './recipe.ts'
import { completeSignature, injectableOptions } from './signature.ts'
import { notRead } from './unread.ts'

/** A provider's recipe, and all that it can be asked for by. */
export interface Provided {
  readonly recipe: Recipe
  readonly qualifier: string | undefined
  /** The class itself, the return type of a function, or the key of an instance. */
  readonly self: KeyedNeed | undefined
  /** The keys in `as`. */
  readonly stated: readonly KeyedNeed[]
  /** The fields and keys in `provides`. */
  readonly parts: readonly (readonly [string, Key])[]
  /** The strings that `named` gave it. */
  readonly names: readonly string[]
  readonly types: ProvidedTypes
}

const NONE: readonly never[] = []

/** Reads a `factory`, a listed class, an `instance` or a `scopeToken`. Gives nothing for one that nobody could ask for. */
export function readProvider(
  declaration: Declaration,
  names: readonly string[],
  problems: Problem[],
): Provided | undefined {
  if (declaration.kind === 'instance')
    return readInstance(declaration.key, declaration.value, names, problems)
  if (declaration.kind === 'supplied') return readSupplied(declaration.key, names)
  if (declaration.kind !== 'factory' || !checkTarget(declaration.target, 'factory', problems))
    return undefined
  const { target } = declaration
  const options: ProviderOptions = {
    lifetime: undefined,
    ...injectableOptions(target),
    ...declaration.options,
  }
  options.lifetime ??= 'singleton'
  const signature = completeSignature(target, declaration.signature)
  const known = problems.length
  const self = ownType(target, signature)
  const stated = 'as' in options ? statedKeys(options.as, target, signature, problems) : NONE
  const parts = options.provides ? partsOf(options.provides, target, signature, problems) : NONE
  if (!self && stated.length + parts.length + names.length === 0) {
    if (problems.length === known) problems.push(keyless(target, signature))
    return undefined
  }

  const { qualifier } = options
  const isNamedClass = self?.key === target && self.written !== ANONYMOUS
  const fallbackName = isNamedClass ? undefined : nameAfterKeys({ self, stated, parts, names }, signature)
  const result = declaredResult(signature?.returns, stated, names)
  const built = buildRecipe({ target, signature, fallbackName, options, declaration, declaredResult: result })
  const recipe = qualifier === undefined ? built : { ...built, name: `${built.name}('${qualifier}')` }
  const declared = signature?.self ?? signature?.returns?.ref
  const types = self && !self.collection ? providedTypes(declared, self.key) : NO_TYPES
  return { recipe, qualifier, self, stated, parts, names, types }
}

function readInstance(
  dependency: unknown,
  value: unknown,
  names: readonly string[],
  problems: Problem[],
): Provided | undefined {
  const need = needOf(dependency)
  if (!checkKey(need.key, 'The key of an instance(…)', problems)) return undefined
  const self = need as KeyedNeed
  const recipe = valueRecipe(needName(self), value)
  const types = self.collection ? NO_TYPES : typesOfKey(self.key)
  return { recipe, qualifier: self.qualifier, self, stated: [self], parts: NONE, names, types }
}

function readSupplied(key: Key, names: readonly string[]): Provided {
  const self = { key }
  const recipe: Recipe = { kind: 'supplied', name: keyName(key), parameters: NONE, lifetime: 'scoped' }
  return { recipe, qualifier: undefined, self, stated: [self], parts: NONE, names, types: typesOfKey(key) }
}

function ownType(target: Callable, signature: Signature | undefined): KeyedNeed | undefined {
  if (isClass(target)) {
    const key = signature?.self ? (emittedKey({ ref: signature.self }, target) as Key) : target
    return { key, collection: undefined, alias: undefined, written: keyName(key) }
  }
  const returns = signature?.returns
  if (!returns) return undefined
  const key = emittedKey(returns, returns.key?.())
  const { collection } = returns
  const alias = aliasKey(returns)
  return isKey(key) ? { key, collection, alias, written: keyName(key) } : alias && { key: alias }
}

function statedKeys(
  as: unknown,
  target: Callable,
  signature: Signature | undefined,
  problems: Problem[],
): KeyedNeed[] {
  const where = `\`as\` of ${labelOf(target, signature)}`
  // The only descriptors that can be provided are `all(key)` and `byQualifier(key)`.
  const needs = (Array.isArray(as) ? as : [as]).map((key) => (needOf(key).collection ? needOf(key) : { key }))
  return needs.filter((need): need is KeyedNeed => checkKey(need.key, where, problems, signature?.at))
}

function partsOf(
  provides: Parts,
  target: Callable,
  signature: Signature | undefined,
  problems: Problem[],
): [string, Key][] {
  return Object.entries(provides).filter(([field, key]) =>
    checkKey(key, `\`provides.${field}\` of ${labelOf(target, signature)}`, problems, signature?.at),
  )
}

/** A function's service is named after the class or token that it returns, or else after the keys it was given. */
function nameAfterKeys(
  { self, stated, parts, names }: Pick<Provided, 'self' | 'stated' | 'parts' | 'names'>,
  signature: Signature | undefined,
): string {
  if (self && !self.collection && !isDeclaredType(self.key)) return exportedName(self.key, signature)
  if (stated[0]) return needName(stated[0])
  if (names[0] !== undefined) return keyName(names[0])
  if (parts.length > 0) return parts.map(([, key]) => keyName(key)).join(' + ')
  // The function's own name is better than `ReturnType<typeof f>`.
  return self && signature?.returns?.type !== undefined ? needName(self) : ''
}

/** A library may export a class under a shorter name than its own: the `Pool` of node-postgres is a `BoundPool`. */
function exportedName(key: Key, signature: Signature | undefined): string {
  const name = keyName(key)
  const written = signature?.returns?.ref?.text
  return written && typeof key === 'function' && !ownSignature(key) && name.endsWith(written) ? written : name
}

function labelOf(target: Callable, signature: Signature | undefined): string {
  return signature?.name ?? (target.name || 'a factory')
}

function keyless(target: Callable, signature: Signature | undefined): Problem {
  const code = 'INVALID_PROVIDER'
  const label = labelOf(target, signature)
  if (!signature)
    return { code, message: notRead(target, label, 'nothing can ask for what it builds', 'Give it `as`') }
  const { type, unfollowed = 'has no name of its own' } = signature.returns ?? {}
  const cause = type ? `its return type, ${type}, ${unfollowed}` : 'it has no return type'
  const fix = type ? 'Give it `as`, or list it in named(…).' : 'Write its return type.'
  return {
    code,
    message: `Nothing can ask for what ${label} builds: ${cause}.\n  Fix: ${fix}`,
    at: signature.at,
  }
}

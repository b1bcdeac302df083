import type { Signature } from '../emitted/format.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { needOf } from '../keys/dependency.ts'
import { isKey, type Key, keyName } from '../keys/key.ts'
import { IMPORT_CYCLE } from './collect.ts'
import type { ProviderOptions } from './options.ts'
import { type Callable, emittedKey, injectableOptions, isClass, signatureOf } from './parameters.ts'
import type { Declaration } from './provider.ts'
import { buildRecipe, type Recipe, valueRecipe } from './recipe.ts'

/** Ties a key to a recipe. An implied binding answers only where no other does, and never clashes. */
export interface Binding {
  readonly key: Key
  readonly qualifier: string | undefined
  readonly recipe: Recipe
  readonly implied?: boolean
  /** Implied only because the key is a base class of one that is listed. */
  readonly ofBase?: boolean
}

/** Lists the keys that a provider answers to. `names` are the strings that `named` gave it. */
export function bindingsOf(
  declaration: Declaration,
  names: readonly string[],
  problems: Problem[],
): Binding[] {
  if (declaration.kind === 'factory') {
    const { target, options, signature } = declaration
    if (!checkTarget(target, 'factory', problems)) return []
    const merged = { ...injectableOptions(target), ...options }
    return factoryBindings(target, merged, signature ?? signatureOf(target), names, problems)
  }
  if (declaration.kind !== 'instance') return []
  const { key, qualifier } = needOf(declaration.key)
  if (!checkKey(key, 'The key of an instance(…)', problems)) return []
  const recipe = valueRecipe(keyName(key, qualifier), declaration.value)
  return [{ key, qualifier, recipe }, ...nameAliases(names, [key], qualifier, recipe)]
}

function factoryBindings(
  target: Callable,
  options: ProviderOptions,
  signature: Signature | undefined,
  names: readonly string[],
  problems: Problem[],
): Binding[] {
  const { qualifier } = options
  const at = signature?.at
  const label = signature?.name ?? (target.name || 'a factory')
  const self = isClass(target) ? target : emittedKey(signature?.returns)
  const known = problems.length
  const keys = ('as' in options ? [options.as].flat() : []).filter((key) =>
    checkKey(key, `\`as\` of ${label}`, problems, at),
  )
  const parts = Object.entries(options.provides ?? {}).filter(([field, key]) =>
    checkKey(key, `\`provides.${field}\` of ${label}`, problems, at),
  )
  const first = self ?? keys[0] ?? names[0]
  const fallbackName = first === undefined ? parts.map(([, key]) => keyName(key)).join(' + ') : keyName(first)
  const lifetime = options.lifetime ?? 'singleton'
  const built = buildRecipe({ target, signature, fallbackName, options: { ...options, lifetime } })
  const recipe = qualifier === undefined ? built : { ...built, name: `${built.name}('${qualifier}')` }

  const bindings = [
    ...[...new Set(keys)].map((key) =>
      key === self ? { key, qualifier, recipe } : alias(key, qualifier, recipe),
    ),
    ...nameAliases(names, keys, qualifier, recipe),
    ...parts.map(([field, key]): Binding => {
      const part = { name: keyName(key, qualifier), at, lifetime, lazy: recipe.lazy, value: field }
      return { key, qualifier, recipe: { ...part, kind: 'part', ingredients: [{ recipe }] } }
    }),
  ]
  if (self !== undefined && !keys.includes(self)) {
    bindings.push({ key: self, qualifier, recipe, implied: bindings.length > 0 })
  }
  if (bindings.length === 0 && problems.length === known) {
    const type = signature?.returns?.type
    const cause = type
      ? `its return type, ${type}, is not a class and has no token`
      : 'its return type is unknown'
    const message = `Nothing can ask for what ${label} builds: ${cause}.\n  Fix: Give it \`as\`, or, with the transform on, a return type that is a class or has a token of the same name.`
    problems.push({ code: 'INVALID_PROVIDER', message, at })
  }
  return bindings
}

function nameAliases(
  names: readonly string[],
  keys: readonly Key[],
  qualifier: string | undefined,
  recipe: Recipe,
): Binding[] {
  const further = names.filter((name) => qualifier !== undefined || !keys.includes(name))
  return further.map((name) => alias(name, undefined, recipe))
}

// Each further key has a recipe of its own, so that it can be decorated or overridden alone.
export function alias(key: Key, qualifier: string | undefined, recipe: Recipe): Binding {
  const { lifetime, lazy, at } = recipe
  return {
    key,
    qualifier,
    recipe: { kind: 'alias', name: recipe.name, at, lifetime, lazy, ingredients: [{ recipe }] },
  }
}

export function checkKey(key: unknown, where: string, problems: Problem[], at?: string): key is Key {
  if (isKey(key)) return true
  problems.push(invalidKey(key, where, at))
  return false
}

export function invalidKey(key: unknown, where: string, at?: string): Problem {
  return key === undefined
    ? { code: 'UNDEFINED_KEY', message: `${where} is undefined. ${IMPORT_CYCLE}`, at }
    : { code: 'INVALID_ARGUMENT', message: `${where} is not a key. Use a class, a token or a string.`, at }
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

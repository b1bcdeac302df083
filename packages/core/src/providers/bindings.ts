import type { Signature } from '../emitted/format.ts'
import { transformMissing } from '../errors/transform-missing.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { type Collection, type Need, needName, needOf } from '../keys/dependency.ts'
import { isKey, type Key, keyName } from '../keys/key.ts'
import { emittedKey, emittedNeed } from '../keys/key-of.ts'
import { identityOf, typeKey } from '../keys/type-key.ts'
import { buildRecipe } from './build-recipe.ts'
import { checkKey, checkTarget } from './check.ts'
import type { ProviderOptions } from './options.ts'
import { type Callable, isClass } from './parameters.ts'
import { NO_TYPES, type ProvidedTypes, providedTypes, withTypeArguments } from './provided-types.ts'
import type { Declaration } from './provider.ts'
import { aliasRecipe, type Recipe, unaliased, valueRecipe } from './recipe.ts'
import { completeSignature, injectableOptions } from './signature.ts'

export { invalidKey } from './check.ts'

/**
 * Why a provider answers to a key. Only `stated` bindings clash, and the others answer where no stated one does.
 * - `stated`: the key is in `as` or `provides`, or is a name, or is the provider's only key.
 * - `implied`: it is the class or return type of a provider that states other keys.
 * - `extends`: it is a base class, in a container with `autowire`.
 * - `implements`: the class implements it. This is the last to answer.
 */
export type Reason = 'stated' | 'implied' | 'extends' | 'implements'

/** Ties a key to a recipe. */
export interface Binding {
  readonly key: Key
  readonly qualifier: string | undefined
  /** Set where the recipe gives a whole list or map of the key. */
  readonly collection: Collection | undefined
  readonly recipe: Recipe
  readonly reason: Reason
  /** The key as this provider wrote it. */
  readonly name: string
  readonly types: ProvidedTypes
  /** How many ancestors the container that listed it has. */
  readonly depth: number
}

/** Turns the providers of one container into bindings. */
export class Binder {
  private readonly bindings: Binding[] = []
  /** Lists are in the order of registration, with these after the rest. */
  private readonly inferred: Binding[] = []
  private readonly autowire: boolean
  private readonly depth: number
  private readonly problems: Problem[]

  constructor(autowire: boolean, depth: number, problems: Problem[]) {
    this.autowire = autowire
    this.depth = depth
    this.problems = problems
  }

  result(): Binding[] {
    return this.bindings.concat(this.inferred)
  }

  /** `names` are the strings that `named` gave the provider. */
  add(declaration: Declaration, names: readonly string[]): void {
    const first = this.bindings.length
    if (declaration.kind === 'instance') this.addInstance(needOf(declaration.key), declaration.value, names)
    else if (declaration.kind === 'factory' && checkTarget(declaration.target, 'factory', this.problems)) {
      const { target, options, signature } = declaration
      const merged = { ...injectableOptions(target), ...options }
      merged.lifetime ??= 'singleton'
      this.addFactory(target, merged, completeSignature(target, signature), names)
    }
    if (this.autowire) this.addBaseClasses(this.bindings.slice(first))
  }

  private addInstance(need: Need, value: unknown, names: readonly string[]): void {
    const { key, qualifier, collection } = need
    if (!checkKey(key, 'The key of an instance(…)', this.problems)) return
    const recipe = valueRecipe(needName(need), value)
    const types = collection ? NO_TYPES : typesOfKey(key)
    this.bind(need, qualifier, recipe, 'stated', types)
    this.addNames(names, [need], qualifier, recipe, types)
    this.addImplemented(qualifier, recipe, types)
  }

  private addFactory(
    target: Callable,
    options: ProviderOptions,
    signature: Signature | undefined,
    names: readonly string[],
  ): void {
    const { problems } = this
    const { qualifier, provides } = options
    const at = signature?.at
    const label = signature?.name ?? (target.name || 'a factory')
    const known = problems.length
    const self = ownType(target, signature)
    const stated: Need[] = []
    if ('as' in options) {
      for (const each of Array.isArray(options.as) ? options.as : [options.as]) {
        const need = needOf(each).collection ? needOf(each) : { key: each }
        if (checkKey(need.key, `\`as\` of ${label}`, problems, at)) stated.push(need)
      }
    }
    const parts = provides
      ? Object.entries(provides).filter(([field, key]) =>
          checkKey(key, `\`provides.${field}\` of ${label}`, problems, at),
        )
      : []
    if (!self && stated.length + parts.length + names.length === 0) {
      if (problems.length === known) problems.push(keyless(label, signature))
      return
    }

    // `ReturnType<typeof f>` is a poor name for a service that has any other.
    const hasWrittenType = signature?.returns === undefined || signature.returns.type !== undefined
    const first =
      (hasWrittenType ? self : undefined) ??
      stated[0] ??
      (names[0] === undefined ? undefined : { key: names[0] })
    const fallbackName = first ? needName(first) : parts.map(([, key]) => keyName(key)).join(' + ')
    const built = buildRecipe({ target, signature, fallbackName, options })
    const recipe = qualifier === undefined ? built : { ...built, name: `${built.name}('${qualifier}')` }
    const declared = signature?.self ?? signature?.returns?.ref
    const types =
      self && !self.collection ? providedTypes(declared, identityOf(self.key as Key).value) : NO_TYPES

    const start = this.bindings.length
    const bound = new Set<Key>()
    let statesSelf = false
    for (const need of stated) {
      let alias: Recipe | undefined
      const { collection } = need
      for (const key of collection ? [need.key as Key] : withTypeArguments(need.key as Key, types)) {
        if (!collection && bound.size === bound.add(key).size) continue
        const isSelf = key === self?.key && collection === self.collection
        statesSelf ||= isSelf
        alias ??= isSelf ? recipe : aliasRecipe(recipe)
        this.bind({ key, collection, alias: need.alias }, qualifier, alias, 'stated', types)
      }
    }
    this.addNames(names, stated, qualifier, recipe, types)
    for (const [field, key] of parts) {
      const { lifetime, lazy } = recipe
      const part = { name: keyName(key, qualifier), at, lifetime, lazy, value: field }
      this.bind({ key }, qualifier, { ...part, kind: 'part', ingredients: [{ recipe }] }, 'stated', NO_TYPES)
    }
    if (self && !statesSelf) {
      this.bind(self, qualifier, recipe, this.bindings.length > start ? 'implied' : 'stated', types)
    }
    this.addImplemented(qualifier, recipe, types)
  }

  private addNames(
    names: readonly string[],
    stated: readonly Need[],
    qualifier: string | undefined,
    recipe: Recipe,
    types: ProvidedTypes,
  ): void {
    for (const name of names) {
      if (qualifier === undefined && stated.some(({ key }) => key === name)) continue
      // With the stated types too, so that a name never overrules type arguments.
      const all = [
        ...types.all,
        ...stated.flatMap(({ key, collection }) => (collection ? [] : writtenType(key as Key))),
      ]
      this.bind({ key: name }, undefined, aliasRecipe(recipe), 'stated', { ...types, all })
    }
  }

  private addImplemented(qualifier: string | undefined, recipe: Recipe, types: ProvidedTypes): void {
    for (const type of types.implemented) {
      const key = typeKey(undefined, type)
      this.inferred.push(this.binding({ key }, qualifier, aliasRecipe(recipe), 'implements', types))
    }
  }

  private addBaseClasses(bindings: readonly Binding[]): void {
    const classOf = ({ key }: Binding): Key | undefined => identityOf(key).value
    const covered = bindings.map((binding) => ({ type: classOf(binding), built: unaliased(binding.recipe) }))
    for (const binding of bindings) {
      const { qualifier, recipe, types, collection } = binding
      const built = unaliased(recipe)
      let base = classOf(binding)
      while (!collection && typeof base === 'function') {
        base = Object.getPrototypeOf(base)
        if (typeof base !== 'function' || !base.prototype) break
        if (covered.some((each) => each.type === base && each.built === built)) continue
        covered.push({ type: base, built })
        for (const key of withTypeArguments(base, types))
          this.inferred.push(this.binding({ key }, qualifier, recipe, 'extends', types))
      }
    }
  }

  private bind(
    need: Need,
    qualifier: string | undefined,
    recipe: Recipe,
    reason: Reason,
    types: ProvidedTypes,
  ): void {
    this.bindings.push(this.binding(need, qualifier, recipe, reason, types))
    // A collection that is written as an alias is provided under the alias too.
    if (need.alias) this.bindings.push(this.binding({ key: need.alias }, qualifier, recipe, reason, types))
  }

  private binding(
    need: Need,
    qualifier: string | undefined,
    recipe: Recipe,
    reason: Reason,
    types: ProvidedTypes,
  ): Binding {
    const key = need.key as Key
    return {
      key,
      qualifier,
      collection: need.collection,
      recipe,
      reason,
      name: keyName(key),
      types,
      depth: this.depth,
    }
  }
}

/** The class itself, or the return type of a function. */
function ownType(target: Callable, signature: Signature | undefined): Need | undefined {
  if (isClass(target)) return { key: signature?.self ? emittedKey({ ref: signature.self }, target) : target }
  const returns = signature?.returns
  const need = returns && emittedNeed(returns, emittedKey(returns, returns.key?.()))
  if (!need || isKey(need.key)) return need
  return need.alias ? { key: need.alias } : undefined
}

function writtenType(key: Key): ProvidedTypes['all'] {
  const { value, reference } = identityOf(key)
  return reference && value !== key ? [reference] : []
}

function typesOfKey(key: Key): ProvidedTypes {
  return typeof key === 'string' ? NO_TYPES : providedTypes(writtenType(key)[0], identityOf(key).value)
}

function keyless(label: string, signature: Signature | undefined): Problem {
  const code = 'INVALID_PROVIDER'
  if (!signature) {
    return { code, message: transformMissing(label, 'nothing can ask for what it builds', 'Give it `as`') }
  }
  const { type, unfollowed = 'has no name of its own' } = signature.returns ?? {}
  const cause = type ? `its return type, ${type}, ${unfollowed}` : 'it has no return type'
  const fix = type ? 'Give it `as`, or list it in named(…).' : 'Write its return type.'
  return {
    code,
    message: `Nothing can ask for what ${label} builds: ${cause}.\n  Fix: ${fix}`,
    at: signature.at,
  }
}

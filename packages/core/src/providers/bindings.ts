import type { Collection, KeyedNeed } from '../keys/dependency.ts'
import { type Key, keyName } from '../keys/key.ts'
import { identityOf, typeKey } from '../keys/type-key.ts'
import { NO_TYPES, type ProvidedTypes, withTypeArguments, writtenTypes } from './provided-types.ts'
import type { Provided } from './read-provider.ts'
import { aliasRecipe, type Recipe, unaliased } from './recipe.ts'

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
  /** Set on an `implied` global type of a function that has no other key than its `ReturnType`. */
  readonly isSoleType?: boolean
  /** It loses a tie, with a warning: it is inferred from an indirect `implements`, or from a static method's result. */
  readonly isIndirect?: boolean
}

const INDIRECT = { isIndirect: true }

/** The bindings of one container's providers, in the order that lists have: registration, then those inferred. */
export function bindingsOf(providers: readonly Provided[], autowire: boolean, depth: number): Binding[] {
  const bindings: Binding[] = []
  const inferred: Binding[] = []
  let provider: Provided

  const bind: Bind = ({ key, collection, alias, written = keyName(key) }, recipe, reason, changes) => {
    const { qualifier, types } = provider
    const binding = { key, qualifier, collection, recipe, reason, name: written, types, depth }
    const list = reason === 'extends' || reason === 'implements' ? inferred : bindings
    list.push(changes ? Object.assign(binding, changes) : binding)
    // A collection that is written as an alias is provided under the alias too.
    if (alias) bind({ key: alias }, recipe, reason)
  }

  providers.forEach((each) => {
    provider = each
    const { recipe, self, stated, names, parts, types } = provider
    const start = bindings.length
    const statesSelf = stated.length > 0 && bindStated(provider, bind)
    if (names.length > 0) bindNames(provider, bind)
    if (parts.length > 0) bindParts(provider, bind)
    if (self && !statesSelf) bindSelf(self, recipe, bindings.length > start ? 'implied' : 'stated', bind)
    if (types.implemented.length > 0) bindImplemented(provider, bind)
    if (autowire) bindBaseClasses(bindings.slice(start), bind)
  })
  return inferred.length > 0 ? [...bindings, ...inferred] : bindings
}

/** Adds a binding for the provider at hand. It has that provider's qualifier and types, unless `changes` says otherwise. */
type Bind = (need: KeyedNeed, recipe: Recipe, reason: Reason, changes?: Partial<Binding>) => void

/**
 * A named function that returns a global type states only its own `ReturnType`. Globals such as `KVNamespace` are
 * often told apart by name, so two such functions don't clash, and a parameter's name comes before them.
 */
function bindSelf(self: KeyedNeed, recipe: Recipe, reason: Reason, bind: Bind): void {
  // Only a global's id has no `#`.
  if (self.alias && reason === 'stated' && identityOf(self.key).reference?.id?.includes('#') === false) {
    bind({ key: self.alias }, recipe, reason)
    bind({ ...self, alias: undefined }, recipe, 'implied', { isSoleType: true })
  } else bind(self, recipe, reason, reason === 'implied' && isStatic(recipe) ? INDIRECT : undefined)
}

export function isStatic({ source }: Recipe): boolean {
  return source?.signature?.isStatic === true
}

/** Binds the keys in `as`, and tells whether the provider's own type was among them. */
function bindStated({ recipe, self, stated, types }: Provided, bind: Bind): boolean {
  const bound: KeyedNeed[] = []
  const isSame = (one: KeyedNeed, other: KeyedNeed | undefined): boolean =>
    one.key === other?.key && one.collection === other.collection
  for (const need of stated) {
    const keys = need.collection || need === self ? [need.key] : withTypeArguments(need.key, types)
    const needs = keys.map((key) => ({ ...need, key }))
    const target = needs.some((each) => isSame(each, self)) ? recipe : aliasRecipe(recipe)
    for (const each of needs) {
      if (!bound.some((other) => isSame(each, other))) bind(each, target, 'stated')
      bound.push(each)
    }
  }
  return bound.some((each) => isSame(each, self))
}

function bindNames({ recipe, qualifier, stated, names, types }: Provided, bind: Bind): void {
  // With the types in `as` too, so that a name can never overrule type arguments.
  const all = [
    ...types.all,
    ...stated.flatMap(({ key, collection }) => (collection ? [] : writtenTypes(key))),
  ]
  for (const key of names) {
    if (qualifier === undefined && stated.some((need) => need.key === key)) continue
    bind({ key }, aliasRecipe(recipe), 'stated', { qualifier: undefined, types: { ...types, all } })
  }
}

function bindParts({ recipe, qualifier, parts }: Provided, bind: Bind): void {
  const { at, lifetime, lazy } = recipe
  for (const [field, key] of parts) {
    const part = {
      name: keyName(key, qualifier),
      at,
      lifetime,
      lazy,
      value: field,
      parameters: [{ recipe }],
    }
    bind({ key }, { ...part, kind: 'part' }, 'stated', { types: NO_TYPES })
  }
}

function bindImplemented({ recipe, types }: Provided, bind: Bind): void {
  for (const type of types.implemented) {
    const need = { key: typeKey(undefined, type), written: type.text }
    // A generic interface is listed once for each way to it.
    const isIndirect =
      type.isIndirect && types.implemented.every((each) => each.id !== type.id || each.isIndirect)
    bind(need, aliasRecipe(recipe), 'implements', isIndirect || isStatic(recipe) ? INDIRECT : undefined)
  }
}

/** Binds each base class of one provider's keys, once, and not where the provider has that key already. */
function bindBaseClasses(bindings: readonly Binding[], bind: Bind): void {
  const covered = bindings.map(({ key, recipe }) => ({
    type: identityOf(key).value,
    built: unaliased(recipe),
  }))
  for (const { key, recipe, types, collection } of bindings) {
    const built = unaliased(recipe)
    for (const type of collection ? [] : baseClassesOf(identityOf(key).value)) {
      if (covered.some((each) => each.type === type && each.built === built)) continue
      covered.push({ type, built })
      for (const key of withTypeArguments(type, types)) bind({ key }, recipe, 'extends', { types })
    }
  }
}

function baseClassesOf(type: unknown): Key[] {
  const base: unknown = typeof type === 'function' && Object.getPrototypeOf(type)
  return typeof base === 'function' && base.prototype ? [base, ...baseClassesOf(base)] : []
}

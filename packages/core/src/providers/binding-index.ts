import type { Key, TypeIdentity } from '../keys/key.ts'
import { contradicts, keysFit, sameDeclaration } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import type { Binding } from './bindings.ts'
import { type Recipe, unaliased } from './recipe.ts'

/** The bindings of one key, in the order of registration. */
interface Entry {
  readonly key: Key
  readonly all: Binding[]
  readonly byQualifier: Map<string | undefined, Binding[]>
  readonly stated: Map<string | undefined, Binding>
}

/** Finds the bindings that answer to a key. This is where type arguments and `implements` take effect. */
export class BindingIndex {
  private readonly entries = new Map<Key, Entry>()
  /** The entries of each class, token or declaration id: one for each set of type arguments. */
  private families: Map<unknown, Entry[]> | undefined
  private readonly order = new Map<Binding, number>()
  /** Ties can be long, and be asked about as often. */
  private readonly ties = new Map<Key, readonly Binding[]>()
  private readonly depth: number

  constructor(depth: number) {
    this.depth = depth
  }

  /** Adds a binding, unless it clashes with an earlier one. Then it gives that one. */
  add(binding: Binding): Binding | undefined {
    const { key, qualifier } = binding
    let entry = this.entries.get(key)
    if (!entry) {
      entry = { key, all: [], byQualifier: new Map(), stated: new Map() }
      this.entries.set(key, entry)
      if (this.families) addToFamilies(this.families, entry)
    }
    if (binding.reason === 'stated') {
      const rival = entry.stated.get(qualifier)
      if (rival) return rival
      entry.stated.set(qualifier, binding)
    }
    entry.all.push(binding)
    append(entry.byQualifier, qualifier, binding)
    this.order.set(binding, this.order.size)
    if (this.ties.size > 0) this.ties.clear()
    return undefined
  }

  /** The bindings that answer best to a key, other than those of `skipped`. More than one is a tie. */
  find(key: Key, qualifier: string | undefined, skipped?: Recipe): readonly Binding[] {
    const entry = this.entries.get(key)
    const stated = entry?.stated.get(qualifier)
    if (stated?.depth === this.depth && !skipped) return [stated]
    const isPlain = qualifier === undefined && !skipped
    const tie = isPlain && this.ties.get(key)
    if (tie) return tie

    const wanted = identityOf(key)
    const isEligible = eligibility(wanted, skipped)
    const bestOf = (entry: Entry): Binding[] =>
      best(answers(entry, qualifier).filter(isEligible), (each) => rank(each, qualifier))
    const isExact = (binding: Binding): boolean => identityOf(binding.key).args === wanted.args
    const exact = entry && wanted.args !== '' ? bestOf(entry) : []
    let found = exact[0] && exact[0].reason !== 'implements' ? exact : this.fitting(key).flatMap(bestOf)
    // Type arguments say what is meant, so they come before the reason for a binding. Their absence says little.
    if (wanted.args !== '') found = best(found, (each) => (isExact(each) ? 0 : 1))
    found = best(found, (each) => rank(each, qualifier))
    // What a child container adds comes before what it inherits.
    const nearestWins = found[0]?.reason === 'stated' ? wanted.args === '' : found[0]?.reason === 'implements'
    if (nearestWins) found = best(found, ({ depth }) => -depth)
    found = distinct(
      best(found, (each) => (isExact(each) ? 0 : 1)),
      key,
    )
    if (isPlain && found.length > 1) this.ties.set(key, found)
    return found
  }

  /** Every binding that belongs in a list of this key, in the order of registration. */
  members(key: Key, skipped?: Recipe): Binding[] {
    const wanted = identityOf(key)
    const all = this.fitting(key).flatMap((entry) => entry.all.filter(eligibility(wanted, skipped)))
    // Classes that implement a type stand in only where the type has no provider of its own.
    const argsOf = (binding: Binding): string => identityOf(binding.key).args
    const provided = new Set(all.filter(({ reason }) => reason !== 'implements').map(argsOf))
    const members = all.filter((binding) => binding.reason !== 'implements' || !provided.has(argsOf(binding)))
    members.sort((one, other) => (this.order.get(one) as number) - (this.order.get(other) as number))
    return distinct(members, key)
  }

  stated(key: Key, qualifier: string | undefined): Binding | undefined {
    return this.entries.get(key)?.stated.get(qualifier)
  }

  /** Whether the key's class, token or declaration is also bound with other type arguments. */
  hasInstantiations(key: Key): boolean {
    return this.family(key).some((entry) => entry.key !== key)
  }

  /** The bindings of this very key. */
  exactly(key: Key, qualifier: string | undefined): readonly Binding[] {
    return this.entries.get(key)?.byQualifier.get(qualifier) ?? []
  }

  /** The bindings of the key's class, token or declaration, with any type arguments and any qualifier. */
  related(key: Key): Binding[] {
    return this.family(key).flatMap(({ all }) => all)
  }

  private fitting(key: Key): Entry[] {
    return this.family(key).filter((entry) => keysFit(entry.key, key) !== 'no')
  }

  private family(key: Key): Entry[] {
    if (!this.families) {
      this.families = new Map()
      for (const entry of this.entries.values()) addToFamilies(this.families, entry)
    }
    const wanted = identityOf(key)
    const byValue = this.families.get(wanted.value) ?? []
    const byId = this.families.get(wanted.reference?.id) ?? []
    const entries = byId.length > 0 ? [...new Set([...byValue, ...byId])] : byValue
    return entries.filter((entry) => sameDeclaration(identityOf(entry.key), wanted))
  }
}

function addToFamilies(families: Map<unknown, Entry[]>, entry: Entry): void {
  const identity = identityOf(entry.key)
  if (identity.value !== undefined) append(families, identity.value, entry)
  if (identity.reference) append(families, identity.reference.id, entry)
}

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key)
  if (values) values.push(value)
  else map.set(key, [value])
}

/** Asking without a qualifier also finds a qualified provider, by a key that it doesn't state. */
function answers({ all, byQualifier, stated }: Entry, qualifier: string | undefined): readonly Binding[] {
  if (qualifier !== undefined || stated.has(undefined)) return byQualifier.get(qualifier) ?? []
  if (stated.size === all.length) return []
  return all.filter(({ reason, qualifier }) =>
    reason === 'implements' ? qualifier === undefined || stated.size === 0 : reason !== 'stated',
  )
}

function rank({ reason, qualifier }: Binding, wanted: string | undefined): number {
  if (reason === 'stated') return 0
  return (reason === 'implements' ? 3 : 1) + (qualifier === wanted ? 0 : 1)
}

function eligibility(wanted: TypeIdentity, skipped: Recipe | undefined): (binding: Binding) => boolean {
  return ({ recipe, types }) => !(skipped && unaliased(recipe) === skipped) && !contradicts(types.all, wanted)
}

/** The items with the lowest score. */
function best(bindings: Binding[], score: (binding: Binding) => number): Binding[] {
  if (bindings.length < 2) return bindings
  const lowest = bindings.reduce((least, binding) => Math.min(least, score(binding)), Infinity)
  return bindings.filter((binding) => score(binding) === lowest)
}

/** One binding for each provider. A stated one for the very key is kept, as it may be decorated. */
function distinct(bindings: Binding[], key: Key): Binding[] {
  if (bindings.length < 2) return bindings
  const kept = new Map<Recipe, Binding>()
  for (const binding of bindings) {
    const built = unaliased(binding.recipe)
    if (!kept.has(built) || (binding.reason === 'stated' && binding.key === key)) kept.set(built, binding)
  }
  return [...kept.values()]
}

import type { Key, TypeIdentity } from '../keys/key.ts'
import { contradicts } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import type { Binding } from './bindings.ts'
import { append, Families } from './families.ts'
import { type Recipe, unaliased } from './recipe.ts'

/** The bindings of one key, in the order of registration. */
interface Entry {
  readonly all: Binding[]
  /** The stated one that has no qualifier. Most keys have only this. */
  stated: Binding | undefined
  /** Made when the key gets a second binding, or one with a qualifier. */
  byQualifier: Map<string | undefined, Binding[]> | undefined
  statedCount: number
}

/** Finds the bindings that answer to a key. This is where type arguments and `implements` take effect. */
export class BindingIndex {
  private readonly entries = new Map<Key, Entry>()
  /** Made when a look-up first needs more than the key's own stated binding. */
  private knownFamilies: Families | undefined
  private readonly added: Binding[] = []
  private order: Map<Binding, number> | undefined
  /** Cached, because a tie of a thousand providers may be looked up for a thousand parameters. */
  private ties: Map<Key, readonly Binding[]> | undefined
  private hasIndirect = false
  private readonly depth: number

  constructor(depth: number) {
    this.depth = depth
  }

  /** Adds a binding, unless it clashes with an earlier one. Then it gives that one. */
  add(binding: Binding): Binding | undefined {
    const { key, qualifier } = binding
    const isStated = binding.reason === 'stated'
    let entry = this.entries.get(key)
    if (entry) {
      const rival = isStated ? this.stated(key, qualifier) : undefined
      if (rival) return rival
      entry.byQualifier ??= new Map([[undefined, [...entry.all]]])
      entry.all.push(binding)
    } else {
      const byQualifier = qualifier === undefined ? undefined : new Map()
      entry = { all: [binding], stated: undefined, byQualifier, statedCount: 0 }
      this.entries.set(key, entry)
      this.knownFamilies?.add(key)
    }
    if (entry.byQualifier) append(entry.byQualifier, qualifier, binding)
    if (isStated) entry.statedCount++
    if (isStated && qualifier === undefined) entry.stated = binding
    if (binding.isIndirect) this.hasIndirect = true
    this.added.push(binding)
    this.ties = undefined
    return undefined
  }

  /** The bindings that answer best to a key, other than those of `skipped`. More than one is a tie. */
  find(key: Key, qualifier: string | undefined, skipped?: Recipe): readonly Binding[] {
    const found = this.equals(key, qualifier, skipped)
    const direct = this.hasIndirect && found.length > 1 && onlyDirect(found)
    return direct ? [direct] : found
  }

  /** The tie that `find` settles for the one binding that is not indirect, if it settles one. */
  settledTie(key: Key, qualifier: string | undefined, skipped?: Recipe): readonly Binding[] | undefined {
    const found = this.hasIndirect && this.equals(key, qualifier, skipped)
    return found && found.length > 1 && onlyDirect(found) ? found : undefined
  }

  private equals(key: Key, qualifier: string | undefined, skipped?: Recipe): readonly Binding[] {
    if (skipped) return this.search(key, qualifier, skipped)
    const stated = this.stated(key, qualifier)
    if (stated?.depth === this.depth) return [stated]
    if (qualifier !== undefined) return this.search(key, qualifier)
    const found = this.ties?.get(key) ?? this.search(key, qualifier)
    if (found.length > 1) this.ties = (this.ties ?? new Map()).set(key, found)
    return found
  }

  /** Every binding that belongs in a list of this key, in the order of registration. */
  members(key: Key, skipped?: Recipe): Binding[] {
    const wanted = identityOf(key)
    const entries = this.fitting(key)
    const all = entries.flatMap((entry) => entry.all.filter(eligibility(wanted, skipped)))
    // Classes that implement a type stand in only where the type has no provider of its own.
    const argsOf = (binding: Binding): string => identityOf(binding.key).args
    const provided = new Set(
      all.filter(({ reason, isIndirect }) => reason !== 'implements' && !isIndirect).map(argsOf),
    )
    const members = all.filter((binding) => binding.reason !== 'implements' || !provided.has(argsOf(binding)))
    if (entries.length > 1) members.sort((one, other) => this.positionOf(one) - this.positionOf(other))
    return distinct(members, key)
  }

  stated(key: Key, qualifier: string | undefined): Binding | undefined {
    if (qualifier === undefined) return this.entries.get(key)?.stated
    return this.exactly(key, qualifier).find(({ reason }) => reason === 'stated')
  }

  /** The stated binding of a key, as a list. Most keys have no other, so their own list will do. */
  onlyStated(key: Key, qualifier: string | undefined): readonly Binding[] | undefined {
    const entry = this.entries.get(key)
    if (entry?.stated && qualifier === undefined && entry.all.length === 1) return entry.all
    const stated = this.stated(key, qualifier)
    return stated && [stated]
  }

  /** Whether the key's class, token or declaration is also bound with other type arguments. */
  hasInstantiations(key: Key): boolean {
    return this.families.relatives(key).some((other) => other !== key)
  }

  /** The bindings of this very key. */
  exactly(key: Key, qualifier: string | undefined): readonly Binding[] {
    const entry = this.entries.get(key)
    return entry ? withQualifier(entry, qualifier) : []
  }

  /** The bindings of the key's class, token or declaration, with any type arguments and any qualifier. */
  related(key: Key): Binding[] {
    return this.families.relatives(key).flatMap((each) => (this.entries.get(each) as Entry).all)
  }

  private search(key: Key, qualifier: string | undefined, skipped?: Recipe): Binding[] {
    const wanted = identityOf(key)
    const hasArguments = wanted.args !== ''
    const isEligible = eligibility(wanted, skipped)
    const byReason = (binding: Binding): number => rank(binding, qualifier)
    const byExactness = (binding: Binding): number => (identityOf(binding.key).args === wanted.args ? 0 : 1)
    const answersOf = (entry: Entry): Binding[] => answers(entry, qualifier).filter(isEligible)

    // Nothing beats the key's own providers, so its other instantiations need no look.
    const entry = hasArguments ? this.entries.get(key) : undefined
    let found = entry ? answersOf(entry) : []
    if (found.length === 0) found = this.fitting(key).flatMap(answersOf)
    // If the parameter has type arguments, an exact match comes first. If it has none, the binding's reason does.
    if (hasArguments) found = best(found, byExactness)
    const eligible = found
    found = best(found, byReason)
    // What a child container adds comes before what it inherits.
    const reason = found[0]?.reason
    if (reason === 'implements' || (reason === 'stated' && !hasArguments))
      found = best(found, ({ depth }) => -depth)
    found = best(found, byExactness)
    return distinct(this.hasIndirect ? withDirectRival(found, eligible, byReason) : found, key)
  }

  private positionOf(binding: Binding): number {
    this.order ??= new Map()
    const { added, order } = this
    while (order.size < added.length) order.set(added[order.size] as Binding, order.size)
    return order.get(binding) as number
  }

  private fitting(key: Key): Entry[] {
    return this.families.fitting(key).map((each) => this.entries.get(each) as Entry)
  }

  private get families(): Families {
    if (!this.knownFamilies) {
      this.knownFamilies = new Families()
      for (const key of this.entries.keys()) this.knownFamilies.add(key)
    }
    return this.knownFamilies
  }
}

/** An indirect binding never outranks the one direct binding of its container. They tie. */
function withDirectRival(
  found: Binding[],
  eligible: Binding[],
  byReason: (binding: Binding) => number,
): Binding[] {
  if (!found.every(({ isIndirect }) => isIndirect)) return found
  const direct = eligible.filter(({ isIndirect, depth }) => !isIndirect && depth === found[0]?.depth)
  const rivals = best(direct, byReason)
  return rivals.length === 1 ? [...found, ...rivals] : found
}

function onlyDirect(tied: readonly Binding[]): Binding | undefined {
  const isDirect = ({ isIndirect }: Binding): boolean => !isIndirect
  const first = tied.find(isDirect)
  return first === tied.findLast(isDirect) ? first : undefined
}

function withQualifier({ all, byQualifier }: Entry, qualifier: string | undefined): readonly Binding[] {
  return (byQualifier ? byQualifier.get(qualifier) : qualifier === undefined && all) || []
}

/** Asking without a qualifier also finds a qualified provider, by a key that it doesn't state. */
function answers(entry: Entry, qualifier: string | undefined): readonly Binding[] {
  const { all, stated, statedCount } = entry
  if (qualifier !== undefined || stated) return withQualifier(entry, qualifier)
  if (statedCount === all.length) return []
  return all.filter(({ reason, qualifier }) =>
    reason === 'implements' ? qualifier === undefined || statedCount === 0 : reason !== 'stated',
  )
}

function rank({ reason, qualifier }: Binding, wanted: string | undefined): number {
  if (reason === 'stated') return 0
  return (reason === 'implements' ? 3 : 1) + (qualifier === wanted ? 0 : 1)
}

function eligibility(wanted: TypeIdentity, skipped: Recipe | undefined): (binding: Binding) => boolean {
  return ({ key, recipe, types }) => {
    if (skipped && unaliased(recipe) === skipped) return false
    // A key with no type arguments may still belong to a class that is known to have others.
    return wanted.args === '' || identityOf(key).args !== '' || !contradicts(types.all, wanted)
  }
}

/** The items with the lowest score. */
function best(bindings: Binding[], score: (binding: Binding) => number): Binding[] {
  if (bindings.length < 2) return bindings
  const lowest = bindings.reduce((least, binding) => Math.min(least, score(binding)), Infinity)
  return bindings.filter((binding) => score(binding) === lowest)
}

/** One binding for each provider. The one for the very key is kept, as it may be decorated. */
function distinct(bindings: Binding[], key: Key): Binding[] {
  if (bindings.length < 2) return bindings
  const kept = new Map<Recipe, Binding>()
  for (const binding of bindings) {
    const built = unaliased(binding.recipe)
    if (!kept.has(built) || (binding.key === key && binding.reason !== 'extends')) kept.set(built, binding)
  }
  return [...kept.values()]
}

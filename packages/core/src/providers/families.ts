import type { Key, TypeIdentity } from '../keys/key.ts'
import type { TypeReference } from '../keys/signature-format.ts'
import { keysFit, sameDeclaration, supertypesOf } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'

/** The keys of one class, token or declaration: one for each set of type arguments. */
interface Family {
  readonly all: Key[]
  /** By the id of their first type argument, and under `undefined` where that matches anything. */
  readonly byArgument: Map<string | undefined, Key[]>
  /** By the id of each type that their first argument extends. */
  readonly bySupertype: Map<string | undefined, Key[]>
}

/** Groups keys that differ only in type arguments, so that those which fit a key are found without a search. */
export class Families {
  /** A class is here under its value and under its declaration's id, as a key may have either. */
  private readonly families = new Map<unknown, Family>()

  add(key: Key): void {
    const identity = identityOf(key)
    const first = firstArgument(identity)
    for (const name of namesOf(identity)) {
      const family: Family = this.families.get(name) ?? {
        all: [],
        byArgument: new Map(),
        bySupertype: new Map(),
      }
      this.families.set(name, family)
      family.all.push(key)
      append(family.byArgument, first?.id, key)
      for (const { id } of first ? supertypesOf(first) : []) append(family.bySupertype, id, key)
    }
  }

  /** The keys of the same class, token or declaration, with any type arguments. */
  relatives(key: Key): Key[] {
    const wanted = identityOf(key)
    return this.gather(wanted, ({ all }) => all).filter((other) => sameDeclaration(identityOf(other), wanted))
  }

  /** The keys whose providers can fill a parameter of this one. */
  fitting(key: Key): Key[] {
    const wanted = identityOf(key)
    const first = firstArgument(wanted)
    const likely = ({ all, byArgument, bySupertype }: Family): Key[] => {
      if (!first) return all
      const ids = [undefined, first.id, ...supertypesOf(first).map(({ id }) => id)]
      return [...ids.flatMap((id) => byArgument.get(id) ?? []), ...(bySupertype.get(first.id) ?? [])]
    }
    return this.gather(wanted, likely).filter((other) => keysFit(other, key) !== 'no')
  }

  private gather(wanted: TypeIdentity, pick: (family: Family) => Key[]): Key[] {
    const families = namesOf(wanted).flatMap((name) => this.families.get(name) ?? [])
    return [...new Set(families.flatMap(pick))]
  }
}

function namesOf({ value, reference }: TypeIdentity): unknown[] {
  return [value, reference?.id].filter((name) => name !== undefined)
}

function firstArgument({ args, reference }: TypeIdentity): TypeReference | undefined {
  const first = args === '' ? undefined : reference?.args?.[0]
  return first?.id === undefined ? undefined : first
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key)
  if (values) values.push(value)
  else map.set(key, [value])
}

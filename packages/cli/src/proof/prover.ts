import type { MatchDescription, Origin } from '@wireup/core/adapter'
import type { Program } from './compiler-api.ts'
import { agreed, all, best, type Fit, fitOf } from './fit.ts'
import { type Given, givenBy, givenInArguments } from './given.ts'
import { Literals } from './literals.ts'
import { Syntax } from './syntax.ts'
import { targetNode } from './targets.ts'
import { Types } from './types.ts'
import { type Wanted, wantedAsWritten, wantedByCaller } from './wanted.ts'

export type Answer =
  | { readonly verdict: 'yes' | 'unsure' }
  | { readonly verdict: 'no'; readonly given: string; readonly wanted: string }

/** Asks the compiler whether each value is assignable to what it fills. */
export class Prover {
  readonly #syntax: Syntax
  readonly #types: Types
  readonly #literals: Literals
  readonly #given = new Map<Origin, Given[]>()

  constructor(program: Program, matches: readonly MatchDescription[]) {
    const providers = new Set(matches.flatMap(({ provider }) => provider?.part?.whole ?? provider ?? []))
    const origins = new Set([...providers, ...matches.map(({ owner }) => owner)])
    const positions = [...matches.map(({ at }) => at), ...[...origins].flatMap(({ at, call }) => [at, call])]
    const syntax = new Syntax(
      program,
      positions.filter((position) => position !== undefined),
    )
    this.#syntax = syntax
    this.#types = new Types(program)
    this.#literals = new Literals(syntax, this.#types)
    this.#types.load([
      ...matches.flatMap(({ at, name }) => syntax.placeAt(at, name) ?? []),
      ...[...providers].flatMap(
        (provider) =>
          (provider.kind === 'value'
            ? syntax.callAt(provider.call)?.arguments?.slice(0, 2)
            : targetNode(provider, syntax)) ?? [],
      ),
    ])
  }

  ask(match: MatchDescription): Answer {
    const [syntax, types] = [this.#syntax, this.#types]
    const given = this.#givenTo(match)
    if (given.length === 0) return { verdict: 'unsure' }
    const fitsOne = (wanted: readonly Wanted[]): Fit =>
      agreed(given.map((value) => best(wanted.map((each) => this.#fit(value, each, match)))))

    const asWritten = wantedAsWritten(match, syntax, types)
    const first = fitsOne(asWritten)
    if (first === 'yes') return { verdict: first }
    // What a caller sees has the last word, where that is known.
    const byCaller = wantedByCaller(match, syntax, types)
    const [wanted] = byCaller.length > 0 ? byCaller : asWritten
    const verdict = byCaller.length > 0 ? fitsOne(byCaller) : first
    if (!wanted || verdict !== 'no') return { verdict: verdict === 'yes' ? verdict : 'unsure' }
    const names = new Set(given[0]?.types.map((type) => types.checker.typeToString(type)))
    return { verdict, given: [...names].join(' | '), wanted: types.checker.typeToString(wanted.type) }
  }

  #givenTo(match: MatchDescription): Given[] {
    const { provider } = match
    if (!provider) return givenInArguments(match, this.#syntax, this.#types)
    const given = this.#given.get(provider) ?? givenBy(provider, this.#syntax, this.#types)
    this.#given.set(provider, given)
    return given
  }

  #fit(given: Given, wanted: Wanted, match: MatchDescription): Fit {
    const { optional } = match
    const types = this.#types
    const values = optional ? given.types.map((type) => types.present(type)) : given.types
    const verdict = all(values.map((type) => fitOf(type, wanted.type, types)))
    if (verdict !== 'no') return verdict
    // By hand, a call would infer the type arguments.
    const isGeneric =
      types.mentions(wanted.type, wanted.typeParameters) ||
      values.some((type) => types.mentions(type, given.typeParameters))
    if (isGeneric) return 'unsure'
    const asWritten = given.expressions ? this.#literals.fitResults(given, wanted.type, optional) : 'no'
    return asWritten === 'no' && this.#mayBeOneThatFits(given, wanted, match) ? 'unsure' : asWritten
  }

  /** A call in a loop has the union of the types of all that it declares. Each of them may have just one. */
  #mayBeOneThatFits(given: Given, wanted: Wanted, { provider, owner }: MatchDescription): boolean {
    if (!(provider?.part?.whole ?? provider ?? owner).sharesCall) return false
    const types = this.#types
    const members = given.types
      .flatMap((type) => types.members(type))
      .filter((type) => !types.has(type, 'Undefined', 'Null'))
    return members.length > 1 && members.some((type) => types.isAssignable(type, wanted.type))
  }
}

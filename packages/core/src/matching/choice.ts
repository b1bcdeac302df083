import type { Binding } from '../providers/bindings.ts'

/** The providers that fill a parameter: one, the members of a collection, or none for an optional that is absent. */
export interface Choice {
  readonly bindings: readonly Binding[]
  readonly isCollection?: boolean
  /** Set where the parameter's name chose the provider, and not its type. */
  readonly byName?: boolean
  /** The provider's name, where its type chose it and the parameter has that name too. */
  readonly alsoNamed?: Binding
  /** What the type would have chosen, where the name came first, or where a tie left an optional parameter absent. */
  readonly passedOver?: readonly Binding[]
  /** Set where the asker fitted its own parameter, and was passed over. */
  readonly skipsAsker?: boolean
}

export const NOTHING: Choice = { bindings: [] }

/** Why a parameter has no match. */
export type Miss =
  | { readonly miss: 'key' | 'provider' }
  | { readonly miss: 'config'; readonly path: string }
  | { readonly miss: 'ambiguous'; readonly bindings: readonly Binding[] }

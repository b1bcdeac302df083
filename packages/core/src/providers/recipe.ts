import type { Problem } from '../errors/wireup-error.ts'
import type { TokenTraits } from '../keys/key.ts'
import type { Signature } from '../keys/signature-format.ts'
import type { DeclaredResult } from './declared-result.ts'
import type { Arguments, Lifetime, ProviderOptions } from './options.ts'
import type { Callable, DeclaredParameter } from './parameters.ts'

/** A parameter that may be tied to one recipe or value, in place of a key to look up. */
export interface Parameter extends DeclaredParameter {
  readonly recipe?: Recipe | undefined
  /** The value that `args` gave for it. */
  readonly fixed?: { readonly value: unknown } | undefined
  /** Who asks, where the parameter is looked up apart from its own recipe: for `Lazy`, and for `create`. */
  readonly asker?: Recipe | undefined
  readonly fields?: readonly Parameter[] | undefined
}

/**
 * One way to get one value: every kind of provider comes down to these. An `alias` is a further key for
 * its one parameter. An `entry` (a function's injected arguments) and a `look-up` (a `get`) only ask for
 * services, and build nothing themselves.
 */
export interface Recipe {
  readonly kind: 'class' | 'function' | 'value' | 'supplied' | 'part' | 'alias' | 'entry' | 'look-up'
  readonly name: string
  readonly at?: string | undefined
  readonly parameters: readonly Parameter[]
  /** Absent where it follows from the parameters: scoped if one of them needs a scope, else singleton. */
  readonly lifetime?: Lifetime | undefined
  readonly lazy?: boolean | undefined
  /** `close: 'before-response'` on this provider itself. A node's field of this name covers its dependencies too. */
  readonly closesBeforeResponse?: boolean | undefined
  /** `close: 'never'`: the value's dispose method is not called. */
  readonly neverCloses?: boolean | undefined
  readonly declaredResult?: DeclaredResult | undefined
  readonly target?: Callable | undefined
  readonly value?: unknown
  readonly traits?: TokenTraits | undefined
  /** For a decorator, the recipe that it wraps, which is its first parameter too. */
  readonly inner?: Recipe | undefined
  /** Set for the entry that stands for a worker's parameters. Its `target` is the generator function. */
  readonly isWorker?: boolean | undefined
  /** Set where no provider was listed for it. */
  readonly implicit?: boolean | undefined
  readonly source?: Source | undefined
  /** The fields of the built object that are services of their own. */
  readonly parts?: readonly string[] | undefined
  /** Set where the transform did not run, and the parameters would silently get their defaults. */
  readonly takesDefaults?: boolean | undefined
  /** What is wrong with the declaration, to be reported with the rest of the graph's problems. */
  readonly problems?: readonly Problem[] | undefined
}

export function valueRecipe(name: string, value: unknown): Recipe {
  return { kind: 'value', name, value, parameters: [], lifetime: 'singleton' }
}

/** Each further key of a provider has a recipe of its own, so that it can be decorated or overridden alone. */
export function aliasRecipe(recipe: Recipe): Recipe {
  const { name, lifetime, lazy, at } = recipe
  return { kind: 'alias', name, at, lifetime, lazy, parameters: [{ recipe }] }
}

export function unaliased(recipe: Recipe): Recipe {
  return recipe.kind === 'alias' ? unaliased(recipe.parameters[0]?.recipe as Recipe) : recipe
}

/** Whether the graph keeps a recipe's node. It drops those that nothing else will ever depend on. */
export function isKept(recipe: Recipe): boolean {
  return !isEntryOrLookUp(recipe) && !recipe.source?.isOneOff
}

/** Whether a recipe only asks for services. */
export function isEntryOrLookUp({ kind }: Recipe): boolean {
  return kind === 'entry' || kind === 'look-up'
}

export function isAsync(target: Callable | undefined): boolean {
  return functionKind(target).startsWith('Async')
}

export function isGenerator(target: Callable | undefined): boolean {
  return functionKind(target).includes('Generator')
}

function functionKind(target: Callable | undefined): string {
  const tag: unknown = target && Reflect.get(target, Symbol.toStringTag)
  return typeof tag === 'string' ? tag : ''
}

/** What a recipe was read from. */
export interface Source {
  readonly target: Callable
  readonly options: ProviderOptions
  readonly signature?: Signature | undefined
  /** The provider that it came from, which may be both listed and in somebody's `args`. */
  readonly declaration?: object | undefined
  readonly declaredResult?: DeclaredResult | undefined
  /** For a function with no name of its own. */
  readonly fallbackName?: string | undefined
  /** What one `call` or `create` passes. It wins over the `args` of the options. */
  readonly callArguments?: Arguments | undefined
  /** Set for a provider in those arguments. */
  readonly isOneOff?: boolean | undefined
  /** What a decorator takes as its first argument. */
  readonly inner?: Recipe | undefined
}

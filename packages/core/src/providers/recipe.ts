import type { Signature } from '../emitted/format.ts'
import { didYouMean } from '../errors/near-miss.ts'
import { type ErrorCode, type Problem, TRANSFORM_FIX } from '../errors/wireup-error.ts'
import { keyName, type TokenTraits } from '../keys/key.ts'
import { injectedFunctionOf } from './injected-function.ts'
import type { Lifetime, ProviderOptions } from './options.ts'
import {
  type Callable,
  declaredParameters,
  fromDependencies,
  isClass,
  type Parameter,
  signatureOf,
} from './parameters.ts'

/** A parameter that may be tied to one recipe or value, in place of a key to look up. */
export interface Ingredient extends Parameter {
  readonly recipe?: Recipe | undefined
  /** The value that `args` gave for it. */
  readonly fixed?: { readonly value: unknown } | undefined
}

/**
 * One way to get one value: every kind of provider comes down to these. An `alias` is a further key for
 * its one ingredient. An `entry` (a function's injected arguments) and a `look-up` (a `get`) are ways into
 * the graph, and build nothing themselves.
 */
export interface Recipe {
  readonly kind: 'class' | 'function' | 'value' | 'supplied' | 'part' | 'alias' | 'entry' | 'look-up'
  readonly name: string
  readonly at?: string | undefined
  readonly ingredients: readonly Ingredient[]
  /** Absent where it follows from the ingredients: scoped if one of them needs a scope, else singleton. */
  readonly lifetime?: Lifetime | undefined
  readonly lazy?: boolean | undefined
  readonly closesEarly?: boolean | undefined
  /** `close: 'never'`: the value's dispose method is not called. */
  readonly neverCloses?: boolean | undefined
  readonly target?: Callable | undefined
  readonly value?: unknown
  readonly traits?: TokenTraits | undefined
  /** For a decorator, the recipe that it wraps, which is its first ingredient too. */
  readonly inner?: Recipe | undefined
  /** Set where no provider was listed for it. */
  readonly implicit?: boolean | undefined
  /** What it was read from. */
  readonly source?: Source | undefined
  /** The fields of the built object that are services of their own. */
  readonly parts?: readonly string[] | undefined
  /** What is wrong with the declaration, to be reported with the rest of the graph's problems. */
  readonly problems?: readonly Problem[] | undefined
}

export function valueRecipe(name: string, value: unknown): Recipe {
  return { kind: 'value', name, value, ingredients: [], lifetime: 'singleton' }
}

export function unaliased(recipe: Recipe): Recipe {
  return (recipe.kind === 'alias' && recipe.ingredients[0]?.recipe) || recipe
}

export function isWayIn({ kind }: Recipe): boolean {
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

const OPTIONS = ['lifetime', 'deps', 'as', 'qualifier', 'provides', 'args', 'lazy', 'close']
const LIFETIMES: unknown[] = [undefined, 'singleton', 'scoped', 'transient']

export interface Source {
  readonly target: Callable
  readonly options: ProviderOptions
  readonly signature?: Signature | undefined
  /** For a function with no name of its own. */
  readonly fallbackName?: string | undefined
  /** What a decorator takes as its first argument. */
  readonly inner?: Recipe | undefined
}

/** Reads a class or function, and the options it came with. */
export function buildRecipe(source: Source): Recipe {
  const { options, inner } = source
  const injected = injectedFunctionOf(source.target)
  const target = injected?.target ?? source.target
  const signature = source.signature ?? signatureOf(target)
  const kind = isClass(target) ? 'class' : 'function'
  const ownName = signature?.name ?? injected?.name ?? target.name
  const name =
    (kind === 'class' ? ownName || source.fallbackName : source.fallbackName || ownName) || keyName(target)
  const at = signature?.at ?? injected?.at
  const problems: Problem[] = []
  const complain = (text: string, code: ErrorCode = 'INVALID_PROVIDER'): void => {
    problems.push({ code, message: `${name} ${text}`, at })
  }
  checkOptions(options, complain)
  if (options.close === 'never' && isGenerator(target)) {
    complain("is a generator, whose cleanup always runs. Remove close: 'never', or return the value.")
  }
  if (signature?.abstract) complain('is abstract, so it cannot be built. Provide a subclass, with `as`.')

  const given = inner ? 1 : 0
  const deps = Array.isArray(options.deps) ? options.deps : undefined
  let parameters = deps
    ? fromDependencies(deps, signature?.params?.slice(given))
    : (injected?.parameters() ?? declaredParameters(target, signature))?.slice(given)
  if (!parameters && inner && target.length <= given) parameters = []
  if (!parameters) {
    complain(
      `takes parameters, itself or through its parent class, whose types are unknown.\n  Fix: Mark the class that has the constructor @injectable, or list them in \`deps\`. ${TRANSFORM_FIX}`,
      'TRANSFORM_MISSING',
    )
  } else if (deps && deps.length + given < Math.min(target.length, requiredCount(signature))) {
    complain(
      `takes ${target.length - given} parameters, but \`deps\` lists ${deps.length}. List one for each.`,
    )
  }

  const ingredients = withArguments(parameters ?? [], options.args ?? {}, complain)
  return {
    kind,
    name,
    at,
    target,
    problems,
    inner,
    source,
    ingredients: inner ? [{ recipe: inner }, ...ingredients] : ingredients,
    lifetime: options.lifetime,
    lazy: options.lazy,
    closesEarly: options.close === 'before-response',
    neverCloses: options.close === 'never',
    parts: options.provides && Object.keys(options.provides),
  }
}

// A function's `length` counts `a?: A` too.
function requiredCount(signature: Signature | undefined): number {
  return signature?.params ? signature.params.findLastIndex(({ optional }) => !optional) + 1 : Infinity
}

function checkOptions(options: ProviderOptions, complain: (text: string) => void): void {
  for (const option of Object.keys(options)) {
    if (OPTIONS.includes(option)) continue
    complain(
      `has an unknown option, ${option}. ${didYouMean(option, OPTIONS)}There are: ${OPTIONS.join(', ')}.`,
    )
  }
  const { lifetime, close, deps } = options
  if (!LIFETIMES.includes(lifetime)) {
    complain(`has the lifetime '${lifetime}'. Use 'singleton', 'scoped' or 'transient'.`)
  }
  if (deps !== undefined && !Array.isArray(deps)) complain('needs an array for `deps`.')
  if (close !== undefined && close !== 'never' && (close !== 'before-response' || lifetime === 'singleton')) {
    complain(
      `has close: '${close}'. It takes 'never', or 'before-response' with lifetime: 'scoped' or 'transient'.`,
    )
  }
}

function withArguments(
  parameters: readonly Parameter[],
  args: Readonly<Record<string, unknown>>,
  complain: (text: string) => void,
): Ingredient[] {
  const names = parameters.flatMap(({ name }) => name ?? [])
  for (const name of Object.keys(args)) {
    if (names.includes(name)) continue
    complain(
      `has no parameter named ${name}. ${didYouMean(name, names)}Without the transform, put '${name}' in \`deps\` to name it.`,
    )
  }
  return parameters.map((parameter): Ingredient => {
    const { name } = parameter
    return name !== undefined && Object.hasOwn(args, name)
      ? { name, fixed: { value: args[name] } }
      : parameter
  })
}

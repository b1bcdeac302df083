import { didYouMean } from '../errors/near-miss.ts'
import { transformMissing } from '../errors/transform-missing.ts'
import type { Problem } from '../errors/wireup-error.ts'
import { keyName } from '../keys/key.ts'
import type { Signature } from '../keys/signature-format.ts'
import { withArguments } from './arguments.ts'
import { declaredResult } from './declared-result.ts'
import { injectedFunctionOf } from './injected-function.ts'
import type { ProviderOptions } from './options.ts'
import {
  type Callable,
  constructorOwner,
  declaredParameters,
  fromDependencies,
  isClass,
} from './parameters.ts'
import type { Declaration } from './provider.ts'
import { isGenerator, type Parameter, type Recipe, type Source } from './recipe.ts'
import { completeSignature, injectableOptions, isInjectable } from './signature.ts'
import { notRead } from './unread.ts'
import { hasUnreadDefaults } from './unread-defaults.ts'

const OPTIONS = ['lifetime', 'deps', 'as', 'qualifier', 'provides', 'args', 'lazy', 'close', 'when']
const LIFETIMES: unknown[] = [undefined, 'singleton', 'scoped', 'transient']

/** Reads a class or function, and the options it came with. */
export function buildRecipe(source: Source): Recipe {
  const { options, inner, fallbackName, callArguments } = source
  const isGivenClass = isClass(source.target)
  const injected = isGivenClass ? undefined : injectedFunctionOf(source.target)
  const target = injected?.target ?? source.target
  const signature = completeSignature(target, source.signature)
  const kind = isGivenClass || (injected && isClass(target)) ? 'class' : 'function'
  // `factory(Repository<User>)` is named with its type arguments.
  const ownName =
    (signature?.self?.args && signature.self.text) ?? signature?.name ?? injected?.name ?? target.name
  const name = (kind === 'class' ? ownName || fallbackName : fallbackName || ownName) || keyName(target)
  const at = signature?.at ?? injected?.at
  const problems: Problem[] = []
  const complain = (text: string): void => {
    problems.push({ code: 'INVALID_PROVIDER', message: `${name} ${text}`, at })
  }
  checkOptions(options, target, complain)
  if (signature?.abstract) complain('is abstract, so it cannot be built. Provide a subclass, with `as`.')

  // A decorator's first parameter takes what it wraps.
  const skipped = inner ? 1 : 0
  const deps = Array.isArray(options.deps) ? options.deps : undefined
  const readsWrapper = injected && !(signature?.format === 2 && signature.params)
  const declared = deps
    ? fromDependencies(deps, signature?.params?.slice(skipped))
    : (readsWrapper ? injected.parameters() : declaredParameters(target, signature))?.slice(skipped)
  let parameters: Parameter[] = declared ?? []
  const recipeOf = source.isOneOff ? oneOffArgumentRecipe : argumentRecipe
  if (options.args) parameters = withArguments(parameters, options.args, complain, recipeOf)
  if (callArguments) parameters = withArguments(parameters, callArguments, complain, oneOffArgumentRecipe)

  const count = parameters.length + skipped
  if (!declared && count < constructorOwner(target, signature).length) {
    const message = unknownParameters(name, target, signature)
    problems.unshift({ code: 'TRANSFORM_MISSING', message, at })
  } else if (deps && count < requiredCount(signature) && count < target.length) {
    complain(
      `takes ${target.length - skipped} parameters, but \`deps\` lists ${deps.length}. List one for each.`,
    )
  }
  const isUnread = !deps && !signature && !injected && parameters.length === 0
  return {
    kind,
    name,
    at,
    target,
    problems,
    inner,
    source,
    parameters: inner ? [{ recipe: inner }, ...parameters] : parameters,
    lifetime: options.lifetime,
    lazy: options.lazy,
    closesBeforeResponse: options.close === 'before-response',
    declaredResult: source.declaredResult,
    neverCloses: options.close === 'never',
    parts: options.provides && Object.keys(options.provides),
    takesDefaults: isUnread && hasUnreadDefaults(target),
  }
}

const argumentRecipes = new WeakMap<object, Recipe>()

/** The recipe of a provider in `args`. Like an unlisted class, it is scoped if it has to be, and else a singleton. */
function argumentRecipe(declaration: Declaration & { kind: 'factory' }): Recipe {
  const recipe = argumentRecipes.get(declaration) ?? readArgument(declaration, false)
  argumentRecipes.set(declaration, recipe)
  return recipe
}

/** The same for the `args` of one call. They may be made anew each time, so the provider is built for that call alone. */
function oneOffArgumentRecipe(declaration: Declaration & { kind: 'factory' }): Recipe {
  return { ...readArgument(declaration, true), lifetime: 'transient' }
}

function readArgument(declaration: Declaration & { kind: 'factory' }, isOneOff: boolean): Recipe {
  const target = declaration.target as Callable
  const options = { ...injectableOptions(target), ...declaration.options }
  const { signature } = declaration
  const fallbackName = signature?.name ?? (target.name || 'a provider in args')
  const result = declaredResult(signature?.returns, [], [])
  const source = { target, signature, options, fallbackName, declaration, isOneOff, declaredResult: result }
  return { ...buildRecipe(source), implicit: true }
}

function unknownParameters(name: string, target: Callable, signature: Signature | undefined): string {
  const owner = constructorOwner(target, signature)
  const subject = owner === target ? name : `${keyName(owner)}, whose constructor ${name} inherits`
  const consequence = 'the types of its parameters are unknown'
  // A signature without parameters shows that the transform is on, and could not read this one file.
  if (isInjectable(owner)) return transformMissing(subject, consequence, 'List them in `deps`')
  if (!signature) return notRead(target, subject, consequence, 'List them in `deps`')
  return `The transform could not read ${subject}, so ${consequence}.\n  Fix: List them in \`deps\`, or give it a constructor or factory in your own code.`
}

// A function's `length` counts `a?: A` too.
function requiredCount(signature: Signature | undefined): number {
  return signature?.params ? signature.params.findLastIndex(({ optional }) => !optional) + 1 : Infinity
}

function checkOptions(options: ProviderOptions, target: Callable, complain: (text: string) => void): void {
  for (const option in options) {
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
  if (close === 'never') {
    if (isGenerator(target))
      complain("is a generator, whose cleanup always runs. Remove close: 'never', or return the value.")
  } else if (close !== undefined && (close !== 'before-response' || lifetime === 'singleton')) {
    complain(
      `has close: '${close}'. It takes 'never', or 'before-response' with lifetime: 'scoped' or 'transient'.`,
    )
  }
}

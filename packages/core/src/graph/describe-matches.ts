import { serviceNames } from '../advice/describe-keys.ts'
import { describeAsker } from '../advice/describe-parameter.ts'
import { injectedFieldsOf } from '../advice/injected-fields.ts'
import type { Collection } from '../keys/dependency.ts'
import type { Matcher } from '../matching/matcher.ts'
import { callSiteOf } from '../providers/call-sites.ts'
import { append } from '../providers/families.ts'
import { type Parameter, type Recipe, unaliased, valueRecipe } from '../providers/recipe.ts'
import type { Input, Node } from './node.ts'

/** Where the source says what a provider or an entry point is. Positions are `path:line:column`. */
export interface Origin {
  readonly kind: 'class' | 'function' | 'value' | 'supplied' | 'part' | 'alias' | 'entry' | 'look-up'
  /** As messages name it. */
  readonly name: string
  /** The name of its class or function. */
  readonly ownName: string | undefined
  /** The position of its class or function, where the transform recorded one. */
  readonly at: string | undefined
  /** The position of its call of `factory`, `decorate`, `instance` or `scopeToken`. */
  readonly call: string | undefined
  /** Whether that call declares other providers too, as in a loop. Its types are then those of them all. */
  readonly sharesCall: boolean
  readonly isDecorator: boolean
  /** Whether what its function returns is injected as it is, even if it looks like a promise or a generator. */
  readonly returnsValue: boolean
  /** For a service of `provides`: the provider of the whole, and the field. */
  readonly part: { readonly whole: Origin; readonly field: string } | undefined
}

/** One value that goes into one parameter or field. */
export interface MatchDescription {
  /** As in `Checkout (parameter orders)`. */
  readonly asker: string
  readonly owner: Origin
  readonly name: string | undefined
  readonly at: string | undefined
  /** The index of the owner's parameter, and then the names of the fields that lead down from it. */
  readonly path: readonly [number, ...string[]] | undefined
  /** Whether `undefined` or `null` would only leave the parameter, or this member of it, absent. */
  readonly optional: boolean
  readonly lazy: boolean
  readonly lazyAsync: boolean
  /** Set where the value is one member of a list or a map. */
  readonly memberOf: Collection | undefined
  /** Absent for a fixed value from the owner's `args`. */
  readonly provider: Origin | undefined
}

/** What fills each parameter of these nodes, in terms that a compiler can look up. Config is left out. */
export function matchesOf(nodes: readonly Node[], matcher: Matcher): MatchDescription[] {
  const nameOf = serviceNames(matcher)
  const origins = new Map<Recipe, Origin>()
  const byCall = new Map<string | undefined, Recipe[]>()
  for (const { recipe } of nodes) if (recipe.kind !== 'part') append(byCall, callOf(recipe), recipe)
  byCall.delete(undefined)

  const originOf = (recipe: Recipe): Origin => {
    const { kind, at, source, target, inner, parameters, value } = recipe
    const call = callOf(recipe)
    const origin = origins.get(recipe) ?? {
      kind,
      name: nameOf(recipe),
      ownName: source?.signature?.name ?? target?.name,
      at,
      call,
      sharesCall: (byCall.get(call)?.length ?? 0) > 1,
      isDecorator: inner !== undefined,
      returnsValue: recipe.declaredResult === 'value',
      part:
        kind === 'part'
          ? { whole: originOf(unaliased(parameters[0]?.recipe as Recipe)), field: value as string }
          : undefined,
    }
    origins.set(recipe, origin)
    return origin
  }

  const describe = (owner: Recipe, parameter: Parameter, linked?: Input): MatchDescription[] => {
    const match = linked && !parameter.lazy ? linked : matcher.match(parameter, owner)
    // A route of `handlers(Class)` takes that class as `this`, which is no match to prove.
    if ('miss' in match || parameter.name === 'this') return []
    // The tokens that scopes supply are their own types.
    const providers = match.recipes.filter(({ traits }) => !traits).map(originOf)
    // An `instance(…)` in `args` is a provider like any other.
    const call = parameter.fixed && callSiteOf(parameter.fixed)
    const fixed = call ? { ...originOf(valueRecipe('`args`', undefined)), call } : undefined
    return (parameter.fixed ? [fixed] : providers).map((provider) => ({
      asker: describeAsker(owner, parameter, nameOf(owner)),
      owner: originOf(owner),
      name: parameter.name,
      at: parameter.at,
      path: owner.target && (pathTo(parameter, owner.parameters) as MatchDescription['path']),
      optional: Boolean(parameter.optional || (match.qualifiers && parameter.annotation?.nonNull)),
      // A cradle's fields are lazy in the graph, though their types don't say so.
      lazy: Boolean((parameter.annotation ?? parameter).lazy),
      lazyAsync: Boolean(parameter.lazyAsync),
      memberOf: match.qualifiers && parameter.collection,
      provider,
    }))
  }

  return nodes
    .filter(({ recipe }) => recipe.kind !== 'part')
    .flatMap(({ recipe, inputs }) => [
      ...inputs.flatMap((input) => describe(recipe, input.parameter, input)),
      ...injectedFieldsOf(recipe, matcher).flatMap((field) => describe(recipe, field)),
    ])
}

function callOf(recipe: Recipe): string | undefined {
  return callSiteOf(recipe.source?.declaration ?? recipe)
}

function pathTo(wanted: Parameter, among: readonly Parameter[]): (number | string)[] | undefined {
  for (const [index, each] of among.entries()) {
    // The graph may hold a copy of a lazy parameter.
    const isWanted = each === wanted || (wanted.annotation && each.annotation === wanted.annotation)
    const rest = isWanted ? [] : each.fields && pathTo(wanted, each.fields)
    if (rest) return [each.isField ? (each.name as string) : index, ...rest]
  }
  return undefined
}

import { didYouMean } from '../errors/near-miss.ts'
import type { ErrorCode, Problem } from '../errors/wireup-error.ts'
import { type Key, keyName } from '../keys/key.ts'
import { invalidKey } from '../providers/bindings.ts'
import { pathsOf } from '../providers/config.ts'
import { isInjectable } from '../providers/parameters.ts'
import { type Ingredient, isWayIn, type Recipe } from '../providers/recipe.ts'
import { isHidden, type Registry } from '../providers/registry.ts'
import type { Matcher, Miss } from './matcher.ts'
import type { Node } from './node.ts'

/** Resolvers recurse, and a chain of this length leaves most of the stack to spare. */
const MAX_DEPTH = 1200

const SHOWN = 6

export function drawPath(recipes: readonly Recipe[], last?: string): string {
  const names = (some: readonly Recipe[]): string[] => some.map(({ name }) => name)
  const steps =
    recipes.length > 2 * SHOWN
      ? [...names(recipes.slice(0, SHOWN)), '…', ...names(recipes.slice(-SHOWN))]
      : names(recipes)
  return (last ? [...steps, last] : steps).join(' → ')
}

function problem(code: ErrorCode, cause: string, path: string, fix: string, at?: string): Problem {
  return { code, message: `${cause}\n  Path: ${path}\n  Fix: ${fix}`, at }
}

/** Explains a miss by the last recipe of `path`. Looking for a near miss takes time, so it can be left out. */
export function missProblem(
  miss: Miss,
  ingredient: Ingredient,
  path: readonly Recipe[],
  matcher: Matcher,
  suggest: boolean,
): Problem {
  const owner = path.at(-1) as Recipe
  const { key, qualifier, name, unusableType, at = owner.at } = ingredient
  const parameter = name ? `parameter ${name}` : `dependency ${owner.ingredients.indexOf(ingredient) + 1}`
  const where = owner.kind === 'look-up' ? owner.name : `${owner.name} (${parameter})`
  const explain = (code: ErrorCode, wanted: string, but: string, fix: string): Problem =>
    problem(code, `${where} needs ${wanted}, ${but}.`, drawPath(path, wanted), fix, at)

  if (miss.miss === 'key') return invalidKey(key, `The key of ${where}`, at)
  if (miss.miss === 'config') {
    const hint = suggest ? didYouMean(miss.path, pathsOf(matcher.config)) : ''
    const fix = `${hint}Set it in \`config\` (and in \`configSchema\`, if there is one), or make the parameter optional.`
    return explain('MISSING_CONFIG', `config '${miss.path}'`, 'which is not set', fix)
  }
  if (miss.miss === 'ambiguous') {
    const names = miss.recipes.map(({ name }) => name).join(' and ')
    const fix = 'Choose one with `as`, or ask for it by a qualifier or a key of its own.'
    return explain('AMBIGUOUS_DEPENDENCY', keyName(key as Key, qualifier), `but ${names} each fit`, fix)
  }
  const { registry } = matcher
  if (unusableType === undefined) {
    const fix = providerFix(key as Key, qualifier, registry, suggest)
    return explain('MISSING_DEPENDENCY', keyName(key as Key, qualifier), 'which has no provider', fix)
  }
  const hint = name && suggest ? didYouMean(keyName(name), namesIn(registry)) : ''
  return explain(
    'MISSING_DEPENDENCY',
    unusableType || 'a value of no stated type',
    'which is no class or token, and no provider has the name of the parameter',
    `${hint}Give an interface a token of the same name beside it; for a framework's own object, import the token from its adapter. Use Config<'path'> for a setting, \`deps\` in JavaScript, or named(…) or \`args\` to go by name.`,
  )
}

function namesIn(registry: Registry): string[] {
  return Array.from(registry.bindings.keys(), (key) => keyName(key))
}

function providerFix(key: Key, qualifier: string | undefined, registry: Registry, suggest: boolean): string {
  const name = keyName(key)
  if (isHidden(registry.hidden, key, qualifier))
    return `This child container hides ${name}. Take it out of \`hide\`.`
  const others = registry.bindings.get(key)?.map((binding) => keyName(key, binding.qualifier))
  if (others) return `Did you mean ${others.join(' or ')}?`
  if (typeof key === 'function' && isInjectable(key)) {
    return `${name} is @injectable, but was not listed. Export it from a listed module, or add it to \`injectables\`.`
  }
  const keys = suggest ? [...registry.bindings.keys()] : []
  const subclass = keys.find(
    (other) => typeof key === 'function' && Object.prototype.isPrototypeOf.call(key, other),
  )
  if (subclass) return `${keyName(subclass)} extends it: give that provider \`as: ${name}\`.`
  const names = keys.map((other) => keyName(other))
  if (names.includes(name))
    return `A different key is also called ${name}. Declare it once, and load its module once.`
  const autowire = registry.autowire ? ", or match its file with the transform's `autowire` patterns" : ''
  return `${didYouMean(name, names)}Add a provider for ${name} to \`injectables\`, or \`as: ${name}\` to the one that implements it${autowire}.`
}

export function cycleProblem(cycle: readonly Recipe[]): Problem {
  const { name, at } = cycle[0] as Recipe
  const fix = 'Move what they share into a new service, or make one of the parameters Lazy.'
  return problem('CYCLE', `${name} depends on itself.`, drawPath(cycle, name), fix, at)
}

/** The chain from a node to the scoped service that it needs. */
export function scopedChain(node: Node): { path: string; scoped: string } {
  const chain = [node.recipe]
  for (let step = node; step.scopedBy && step.scopedBy !== step; step = step.scopedBy) {
    chain.push(step.scopedBy.recipe)
  }
  return { path: drawPath(chain), scoped: (chain.at(-1) as Recipe).name }
}

/** What is wrong with a node, given its inputs. */
export function nodeProblems(node: Node): Problem[] {
  const { name, at, problems = [] } = node.recipe
  const found = [...problems]
  if (node.lifetime === 'singleton' && node.scopedBy && node.scopedBy !== node) {
    const { path, scoped } = scopedChain(node)
    const { ingredient } = node.inputs.find(({ nodes }) => nodes.includes(node.scopedBy as Node)) ?? {}
    const through = ingredient?.name ? ` (parameter ${ingredient.name})` : ''
    const cause = `${name}${through} is a singleton, so it would keep the scoped ${scoped} after its scope has closed.`
    const fix = `Give ${name} lifetime: 'scoped'. Or, if ${scoped} need not be awaited, make the parameter Lazy and call it in a method.`
    found.push(problem('LIFETIME_MISMATCH', cause, path, fix, ingredient?.at ?? at))
  }
  if (node.depth === MAX_DEPTH + 1 && !isWayIn(node.recipe)) {
    const message = `${name} heads a chain of more than ${MAX_DEPTH} dependencies.\n  Fix: Shorten it, or break it with Lazy.`
    found.push({ code: 'TOO_DEEP', message, at })
  }
  return found
}

import type { Problem } from '../errors/wireup-error.ts'
import { WiringWarnings } from '../errors/wiring-warnings.ts'
import { type Collection, type Need, needName, needOf } from '../keys/dependency.ts'
import { isKey, type Key, keyName } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { BindingIndex } from './binding-index.ts'
import { type Binding, bindingsOf, isStatic } from './bindings.ts'
import { buildRecipe } from './build-recipe.ts'
import { passCallSite } from './call-sites.ts'
import { checkKey, checkTarget } from './check.ts'
import { collect } from './collect.ts'
import { Conditions } from './conditions.ts'
import { implicitRecipe } from './implicit.ts'
import { inherit, isHidden } from './inherit.ts'
import { NO_TYPES } from './provided-types.ts'
import { type Declaration, declarationOf } from './provider.ts'
import { type Provided, readProvider } from './read-provider.ts'
import { readWorker } from './read-worker.ts'
import { aliasRecipe, type Recipe, unaliased } from './recipe.ts'

type Decoration = Declaration & { kind: 'decorator' }

/** A `decorate` that found no provider to wrap, or several. The graph refuses it. */
export interface StrayDecorator {
  readonly key: Key
  readonly name: string
  readonly found: number
  readonly at: string | undefined
}

interface RegistryOptions {
  readonly injectables?: unknown
  /** What each `when` is asked of. */
  readonly config: unknown
  readonly autowire: boolean
  readonly strict?: boolean | undefined
  readonly parent?: Registry | undefined
  readonly hide?: readonly unknown[] | undefined
}

/** Which recipe answers to which key. A child's starts from its parent's. It never changes once it is made. */
export class Registry {
  readonly autowire: boolean
  readonly parent: Registry | undefined
  /** In a child, the recipes that were listed here, not inherited. */
  readonly own: Set<Recipe> = new Set()
  /** In the order of registration. */
  readonly bindings: Binding[] = []
  /** For each decorated recipe, the recipe that wraps it. */
  readonly decorators: Map<Recipe, Recipe>
  readonly hidden: readonly Need[]
  /** Those that were listed here, in order. A child does not run its parent's. */
  readonly workers: Recipe[] = []
  readonly conditions: Conditions
  readonly warnings: WiringWarnings
  readonly strayDecorators: StrayDecorator[] = []

  private readonly depth: number
  /** The recipes of the classes that were not listed, which children share. */
  private readonly unlisted: WeakMap<object, Recipe>
  /** Few containers have a provider of a whole list or map. */
  private readonly indexes: { single: BindingIndex } & Partial<Record<Collection, BindingIndex>>
  /** Every `decorate`, the parent's too, in the order of listing. */
  private readonly decorations: Set<Decoration>

  constructor(
    { injectables = [], config, autowire, strict = false, parent, hide }: RegistryOptions,
    problems: Problem[],
  ) {
    this.autowire = autowire
    this.parent = parent
    this.unlisted = parent?.unlisted ?? new WeakMap()
    this.warnings = parent?.warnings ?? new WiringWarnings(strict)
    this.conditions = new Conditions(config, parent?.conditions)
    this.depth = parent ? parent.depth + 1 : 0
    this.indexes = { single: new BindingIndex(this.depth), list: undefined, map: undefined }
    this.decorators = new Map(parent?.decorators)
    this.decorations = new Set(parent?.decorations)
    const hiding = hide === undefined ? [] : readHidden(hide, problems)
    this.hidden = parent ? [...parent.hidden, ...hiding] : hiding

    const providers: Provided[] = []
    const listed = collect(injectables, problems, (warning) => this.warnings.raise(warning, problems))
    listed.forEach((names, item) => {
      const declaration: Declaration = declarationOf(item) ?? { kind: 'factory', target: item }
      if (declaration.kind === 'decorator') this.addDecoration(declaration, problems)
      if (declaration.kind === 'worker') this.addWorker(declaration, problems)
      const provider = readProvider(declaration, names, problems)
      if (!provider || !this.conditions.allowsProvider(provider, declaration, problems)) return
      providers.push(provider)
      passCallSite(declaration, provider.recipe)
    })
    const added = bindingsOf(providers, autowire, this.depth)
    const inherited = parent && new Set(parent.bindings)
    const bindings = parent ? inherit(parent, added, hiding) : added
    bindings.forEach((binding) => {
      this.add(binding, problems)
      if (inherited && !inherited.has(binding)) this.noteOwn(binding.recipe)
    })
    for (const decoration of this.decorations) {
      this.decorate(decoration, parent?.decorations.has(decoration) ?? false, problems)
    }
  }

  /** The index of single values, or of providers of whole lists or maps. */
  indexFor(collection?: Collection): BindingIndex {
    if (!collection) return this.indexes.single
    this.indexes[collection] ??= new BindingIndex(this.depth)
    return this.indexes[collection]
  }

  /** The one binding that this very container states for exactly this key. Nothing answers better. */
  stated(key: unknown, qualifier: string | undefined): readonly Binding[] | undefined {
    const found = this.indexes.single.onlyStated(key as Key, qualifier)
    return found?.[0]?.depth === this.depth ? found : undefined
  }

  /** The bindings that answer to a key, other than those of `skipped`. More than one is a tie. */
  find(key: Key, qualifier: string | undefined, skipped?: Recipe): readonly Binding[] {
    const index = this.indexFor()
    const found = index.find(key, qualifier, skipped)
    if (found[0]?.reason === 'stated' && found[0].depth === this.depth) return found
    if (isHidden(this.hidden, key, qualifier)) return this.unhidden(found, key, qualifier)
    if (qualifier !== undefined || (found[0] && !found.every(givesWayToClass))) return found
    const { value } = identityOf(key)
    const recipe = value === undefined ? undefined : implicitRecipe(value, this.autowire, this.unlisted)
    if (!recipe || !index.related(key).every(givesWayToClass)) return found
    if (!this.conditions.allowsUnlisted(value, recipe)) return found
    const own = { key: value as Key, name: recipe.name, types: NO_TYPES, depth: this.depth }
    return [{ ...own, qualifier, collection: undefined, recipe, reason: 'stated' }]
  }

  candidates(key: Key, qualifier: string | undefined): Recipe[] {
    return this.find(key, qualifier).map(({ recipe }) => recipe)
  }

  /** For a provider in `args`: the recipe that it has here if it is listed too, so that there is one instance. */
  listedOr(recipe: Recipe): Recipe {
    const declaration = recipe.implicit && recipe.source?.declaration
    if (!declaration) return recipe
    const listed = this.bindings.find((each) => unaliased(each.recipe).source?.declaration === declaration)
    return listed ? unaliased(listed.recipe) : recipe
  }

  /** The last decorator around a recipe, or the recipe itself. A decorator looks only inside itself. */
  outermost(recipe: Recipe, asker?: Recipe): Recipe {
    const next = this.decorators.size > 0 && this.decorators.get(recipe)
    return next && next !== asker ? this.outermost(next, asker) : recipe
  }

  /** A hidden key is answered only by what was listed since it was hidden, however loosely the rest would fit. */
  private unhidden(found: readonly Binding[], key: Key, qualifier: string | undefined): readonly Binding[] {
    const { parent } = this
    if (parent && isHidden(parent.hidden, key, qualifier)) return parent.unhidden(found, key, qualifier)
    return found.filter(({ depth }) => depth >= this.depth)
  }

  private add(binding: Binding, problems: Problem[]): void {
    const { recipe } = binding
    const rival = this.indexFor(binding.collection).add(binding)
    if (!rival) this.bindings.push(binding)
    else if (rival.recipe !== recipe) problems.push(duplicate(rival, binding))
  }

  private addDecoration(decoration: Decoration, problems: Problem[]): void {
    const { key, options, signature } = decoration
    const need = needOf(key)
    const subject = { name: `decorate(${isKey(need.key) ? needName(need) : '…'}, …)`, at: signature?.at }
    if (this.conditions.allows('decorator', options?.when, subject, problems))
      this.decorations.add(decoration)
  }

  private addWorker(declaration: Declaration & { kind: 'worker' }, problems: Problem[]): void {
    const recipe = readWorker(declaration, this.workers.length + 1, problems)
    if (recipe) passCallSite(declaration, recipe)
    if (recipe && this.conditions.allows('worker', declaration.options?.when, recipe, problems))
      this.workers.push(recipe)
  }

  private noteOwn(recipe: Recipe): void {
    this.own.add(recipe)
    const whole = recipe.kind === 'alias' || recipe.kind === 'part' ? recipe.parameters[0]?.recipe : undefined
    if (whole) this.own.add(whole)
  }

  private decorate(decoration: Decoration, isInherited: boolean, problems: Problem[]): void {
    const { target, signature, options = {} } = decoration
    const need = needOf(decoration.key)
    const { key, collection, qualifier = options.qualifier } = need
    if (!checkKey(key, 'The key of a decorate(…)', problems, signature?.at)) return
    if (!checkTarget(target, 'decorate', problems)) return
    const name = needName({ key, collection, qualifier })
    const found = collection ? this.indexFor(collection).find(key, qualifier) : this.find(key, qualifier)
    const only = found.length === 1 ? found[0] : undefined
    // A parent's decorator is around the parent's recipe already, and goes around a replacement too.
    if (isInherited && !(only && this.own.has(only.recipe))) return
    if (!only) {
      this.strayDecorators.push({ key, name, found: found.length, at: signature?.at })
      return
    }
    const inner = this.outermost(this.narrowed(only, key).recipe)
    const inherited = { lifetime: inner.lifetime, lazy: inner.lazy, ...options }
    const decorator = buildRecipe({
      target,
      signature,
      inner,
      options: inherited,
      fallbackName: `decorated ${name}`,
    })
    passCallSite(decoration, decorator)
    this.decorators.set(inner, decorator)
    this.own.add(decorator)
  }

  /** A decorator of `Repository<User>` must not wrap what the same provider gives to `Repository<Order>`. */
  private narrowed(binding: Binding, key: Key): Binding {
    const { args } = identityOf(key)
    if (args === '' || args === identityOf(binding.key).args) return binding
    const exact: Binding = {
      ...binding,
      key,
      name: keyName(key),
      recipe: aliasRecipe(binding.recipe),
      reason: 'implied',
    }
    this.indexFor(binding.collection).add(exact)
    this.bindings.push(exact)
    this.own.add(exact.recipe)
    return exact
  }
}

/** Whether a class that needs no listing still answers for itself beside this binding. */
function givesWayToClass({ reason, recipe }: Binding): boolean {
  return reason === 'implements' || (reason === 'implied' && isStatic(recipe))
}

function readHidden(hide: readonly unknown[], problems: Problem[]): Need[] {
  return [hide]
    .flat()
    .map(needOf)
    .filter(({ key }, index) => checkKey(key, `hide[${index}]`, problems))
}

function duplicate(first: Binding, second: Binding): Problem {
  const [one, other] = [unaliased(first.recipe), unaliased(second.recipe)]
  const where = one.at ? ` (${one.at})` : ''
  const message = `${needName(second)} has two providers: ${one.name}${where} and ${other.name}.\n  Fix: Remove one, or give each a \`qualifier\`.`
  return { code: 'DUPLICATE_PROVIDER', message, at: other.at }
}

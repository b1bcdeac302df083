import type { Problem } from '../errors/wireup-error.ts'
import { needOf } from '../keys/dependency.ts'
import { type Key, keyName } from '../keys/key.ts'
import { type Binding, bindingsOf, checkKey, checkTarget } from './bindings.ts'
import { collect } from './collect.ts'
import { implicitRecipe } from './implicit.ts'
import { type Declaration, declarationOf } from './provider.ts'
import { buildRecipe, type Recipe } from './recipe.ts'

export interface RegistryOptions {
  readonly injectables?: unknown
  readonly autowire: boolean
  readonly parent?: Registry | undefined
  readonly hide?: readonly unknown[] | undefined
}

/** Which recipe answers to which key. A child's starts as a copy of its parent's. It never changes. */
export class Registry {
  readonly autowire: boolean
  /** The recipes that were listed here, not inherited. */
  readonly own: Set<Recipe> = new Set()
  /** Each key's bindings, in the order of registration. */
  readonly bindings: Map<Key, Binding[]> = new Map()
  /** For each decorated recipe, the recipe that wraps it. */
  readonly decorators: Map<Recipe, Recipe>
  readonly hidden: { readonly key: unknown; readonly qualifier?: string | undefined }[]

  constructor({ injectables = [], autowire, parent, hide = [] }: RegistryOptions, problems: Problem[]) {
    this.autowire = autowire
    this.decorators = new Map(parent?.decorators)
    const hiding = hide.map(needOf).flatMap(({ key, qualifier }, index) => {
      return checkKey(key, `hide[${index}]`, problems) ? [{ key, qualifier }] : []
    })
    this.hidden = [...(parent?.hidden ?? []), ...hiding]
    for (const [key, inherited] of parent?.bindings ?? []) {
      const visible = inherited.filter(({ qualifier }) => !isHidden(hiding, key, qualifier))
      if (visible.length > 0) this.bindings.set(key, visible)
    }

    const declarations = [...collect(injectables, problems)].map(([item, names]) => ({
      declaration: declarationOf(item) ?? ({ kind: 'factory', target: item } as const),
      names,
    }))
    for (const { declaration, names } of declarations) {
      for (const binding of bindingsOf(declaration, names, problems)) this.add(binding, problems)
    }
    for (const { declaration } of declarations) {
      if (declaration.kind === 'decorator') this.decorate(declaration, problems)
    }
  }

  /** The recipes that could answer to a key: more than one means that it is ambiguous. */
  candidates(key: Key, qualifier: string | undefined): Recipe[] {
    const bindings = this.bindings.get(key) ?? []
    const exact = bindings.filter((binding) => binding.qualifier === qualifier)
    const stated = exact.find(({ implied }) => !implied)
    if (stated) return [stated.recipe]
    const implied =
      exact.length > 0 || qualifier !== undefined ? exact : bindings.filter(({ implied }) => implied)
    if (implied.length > 0) return implied.map(({ recipe }) => recipe)
    if (bindings.length > 0 || qualifier !== undefined || isHidden(this.hidden, key, qualifier)) return []
    const implicit = implicitRecipe(key, this.autowire)
    return implicit ? [implicit] : []
  }

  /** The last decorator around a recipe, or the recipe itself. A decorator looks only inside itself. */
  outermost(recipe: Recipe, asker?: Recipe): Recipe {
    let current = recipe
    for (
      let next = this.decorators.get(current);
      next && next !== asker;
      next = this.decorators.get(current)
    ) {
      current = next
    }
    return current
  }

  private add(binding: Binding, problems: Problem[]): void {
    const { key, qualifier, recipe } = binding
    const bindings = this.bindings.get(key) ?? []
    this.bindings.set(key, bindings)
    const index = bindings.findIndex(
      (other) =>
        other.qualifier === qualifier &&
        (this.own.has(other.recipe) ? !other.implied && !binding.implied : other.recipe !== recipe),
    )
    const rival = bindings[index]?.recipe
    if (!rival) bindings.push(binding)
    else if (!this.own.has(rival)) bindings[index] = binding
    else {
      const where = rival.at ? ` (${rival.at})` : ''
      const message = `${keyName(key, qualifier)} has two providers: ${rival.name}${where} and ${recipe.name}.\n  Fix: Remove one, or give each a \`qualifier\`.`
      problems.push({ code: 'DUPLICATE_PROVIDER', message, at: recipe.at })
    }
    this.own.add(recipe)
    for (const ingredient of recipe.ingredients) if (ingredient.recipe) this.own.add(ingredient.recipe)

    const base: unknown = this.autowire && typeof key === 'function' && Object.getPrototypeOf(key)
    if (typeof base === 'function' && base.prototype)
      this.addBase({ key: base, qualifier, recipe, implied: true }, problems)
  }

  private addBase(binding: Binding, problems: Problem[]): void {
    const built = (recipe: Recipe): Recipe | undefined =>
      recipe.kind === 'alias' ? recipe.ingredients[0]?.recipe : recipe
    const known = this.bindings
      .get(binding.key)
      ?.some(({ recipe }) => built(recipe) === built(binding.recipe))
    if (!known) this.add(binding, problems)
  }

  private decorate(declaration: Declaration & { kind: 'decorator' }, problems: Problem[]): void {
    const { target, signature, options = {} } = declaration
    const { key, qualifier = options.qualifier } = needOf(declaration.key)
    if (!checkKey(key, 'The key of a decorate(…)', problems, signature?.at)) return
    if (!checkTarget(target, 'decorate', problems)) return
    const name = keyName(key, qualifier)
    const [found, ...others] = this.candidates(key, qualifier)
    if (!found || others.length > 0) {
      const message = `decorate(${name}, …) needs exactly one provider to wrap.\n  Fix: List one, or pick one with qualified(…).`
      problems.push({
        code: found ? 'AMBIGUOUS_DEPENDENCY' : 'MISSING_DEPENDENCY',
        message,
        at: signature?.at,
      })
      return
    }
    const inner = this.outermost(found)
    const inherited = { lifetime: inner.lifetime, lazy: inner.lazy, ...options }
    const decorator = buildRecipe({
      target,
      signature,
      inner,
      options: inherited,
      fallbackName: `decorated ${name}`,
    })
    this.decorators.set(inner, decorator)
    this.own.add(decorator)
  }
}

export function isHidden(hidden: Registry['hidden'], key: unknown, qualifier: string | undefined): boolean {
  return hidden.some((each) => each.key === key && (each.qualifier ?? qualifier) === qualifier)
}

import type { Problem } from '../errors/wireup-error.ts'
import { needOf } from '../keys/dependency.ts'
import { type Key, keyName } from '../keys/key.ts'
import { alias, type Binding, bindingsOf, checkKey, checkTarget } from './bindings.ts'
import { collect } from './collect.ts'
import { implicitRecipe } from './implicit.ts'
import { type Declaration, declarationOf } from './provider.ts'
import { buildRecipe, type Recipe, unaliased } from './recipe.ts'

type Decoration = Declaration & { kind: 'decorator' }

interface RegistryOptions {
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

  /** Every `decorate`, the parent's too, in the order of listing. */
  private readonly decorations: Decoration[]

  constructor({ injectables = [], autowire, parent, hide = [] }: RegistryOptions, problems: Problem[]) {
    this.autowire = autowire
    this.decorators = new Map(parent?.decorators)
    const hiding = [hide]
      .flat()
      .map(needOf)
      .flatMap(({ key, qualifier }, index) => {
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
    const added = declarations.flatMap(({ declaration, names }) => bindingsOf(declaration, names, problems))
    const replaced = new Map<Recipe, Recipe>()
    for (const binding of added) this.add(binding, replaced, problems)
    if (replaced.size > 0) this.redirect(replaced)
    if (autowire) for (const binding of added) this.addBases(binding)

    const inherited = parent?.decorations ?? []
    const listed = declarations.flatMap(({ declaration }) =>
      declaration.kind === 'decorator' ? declaration : [],
    )
    this.decorations = [...new Set([...inherited, ...listed])]
    for (const decoration of this.decorations)
      this.decorate(decoration, inherited.includes(decoration), problems)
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

  private add(binding: Binding, replaced: Map<Recipe, Recipe>, problems: Problem[]): void {
    const { key, qualifier, recipe, implied } = binding
    const bindings = this.bindings.get(key) ?? []
    this.bindings.set(key, bindings)
    // What is stated clashes with what is stated here, and replaces what is inherited. What is implied does less.
    const index = bindings.findIndex((other) => {
      if (other.qualifier !== qualifier || other.ofBase) return false
      return this.own.has(other.recipe) ? !implied && !other.implied : !implied || other.implied
    })
    const rival = bindings[index]?.recipe
    if (!rival) bindings.push(binding)
    else if (!this.own.has(rival)) {
      bindings[index] = binding
      if (!implied) replaced.set(rival, recipe)
    } else {
      const where = rival.at ? ` (${rival.at})` : ''
      const message = `${keyName(key, qualifier)} has two providers: ${rival.name}${where} and ${recipe.name}.\n  Fix: Remove one, or give each a \`qualifier\`.`
      problems.push({ code: 'DUPLICATE_PROVIDER', message, at: recipe.at })
    }
    this.own.add(recipe)
    for (const ingredient of recipe.ingredients) if (ingredient.recipe) this.own.add(ingredient.recipe)
  }

  /** The other keys of a class that a child has replaced lead to the replacement too. */
  private redirect(replaced: ReadonlyMap<Recipe, Recipe>): void {
    for (const bindings of this.bindings.values()) {
      for (const [index, binding] of bindings.entries()) {
        const target = replaced.get(binding.recipe) ?? replaced.get(unaliased(binding.recipe))
        if (!target) continue
        const { recipe } = alias(binding.key, binding.qualifier, unaliased(target))
        bindings[index] = { ...binding, recipe }
        this.own.add(recipe)
      }
    }
  }

  private addBases({ key, qualifier, recipe }: Binding): void {
    const built = unaliased(recipe)
    const isSame = (other: Binding): boolean => {
      const { target } = unaliased(other.recipe)
      const relisted = other.ofBase && !this.own.has(other.recipe) && other.qualifier === qualifier
      return (
        unaliased(other.recipe) === built ||
        (relisted === true && target !== undefined && target === built.target)
      )
    }
    for (
      let base = Object.getPrototypeOf(key);
      typeof base === 'function' && base.prototype;
      base = Object.getPrototypeOf(base)
    ) {
      const bindings = this.bindings.get(base) ?? []
      this.bindings.set(base, bindings)
      const index = bindings.findIndex(isSame)
      const binding = { key: base, qualifier, recipe, implied: true, ofBase: true }
      if (index < 0) bindings.push(binding)
      else if (bindings[index]?.ofBase) bindings[index] = binding
    }
  }

  private decorate(decoration: Decoration, isInherited: boolean, problems: Problem[]): void {
    const { target, signature, options = {} } = decoration
    const { key, qualifier = options.qualifier } = needOf(decoration.key)
    if (!checkKey(key, 'The key of a decorate(…)', problems, signature?.at)) return
    if (!checkTarget(target, 'decorate', problems)) return
    const name = keyName(key, qualifier)
    const [found, ...others] = this.candidates(key, qualifier)
    // A parent's decorator is around the parent's recipe already, and goes around a replacement too.
    if (isInherited && !(found && this.own.has(found) && others.length === 0)) return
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

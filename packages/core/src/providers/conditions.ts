import { type Problem, refuse } from '../errors/wireup-error.ts'
import { identityOf } from '../keys/type-key.ts'
import { type Binding, bindingsOf } from './bindings.ts'
import type { Declaration } from './provider.ts'
import type { Provided } from './read-provider.ts'
import type { Recipe } from './recipe.ts'

/** Something that was listed, and that its `when` has switched off. */
export interface Off {
  readonly kind: 'provider' | 'decorator' | 'worker'
  readonly name: string
  readonly at: string | undefined
  /** The keys that it would have answered to. */
  readonly bindings: readonly Binding[]
}

type Subject = Pick<Recipe, 'name' | 'at'>

/** Asks each `when` of one container, once, and remembers what is off, for errors and for `describeGraph`. */
export class Conditions {
  /** The parent's too. */
  readonly off: Off[]
  private readonly config: unknown
  private readonly parent: Conditions | undefined
  /** Whether `autowire` may build a class. */
  private classes: Map<unknown, boolean> | undefined

  constructor(config: unknown, parent: Conditions | undefined) {
    this.off = parent ? [...parent.off] : []
    this.config = config
    this.parent = parent
  }

  /** Whether a decorator or a worker is on. */
  allows(kind: Off['kind'], when: unknown, { name, at }: Subject, problems: Problem[]): boolean {
    if (this.ask(when, { name, at }, problems)) return true
    this.off.push({ kind, name, at, bindings: [] })
    return false
  }

  allowsProvider(provider: Provided, declaration: Declaration, problems: Problem[]): boolean {
    const { recipe } = provider
    // A class's own `@injectable` options are among its recipe's.
    const options = recipe.source?.options ?? ('options' in declaration ? declaration.options : undefined)
    const when = options?.when
    if (this.ask(when, recipe, problems)) return true
    const bindings = bindingsOf([provider], false, 0)
    this.off.push({ kind: 'provider', name: recipe.name, at: recipe.at, bindings })
    this.classes ??= new Map()
    // What was switched off must not come back through `autowire`.
    for (const { key, qualifier } of bindings)
      if (qualifier === undefined) this.classes.set(identityOf(key).value, false)
    return false
  }

  /** Whether a class that needs no listing is on. It is asked where it is first wanted, of the top container. */
  allowsUnlisted(type: unknown, recipe: Recipe): boolean {
    const known = this.classes?.get(type)
    if (known !== undefined) return known
    if (this.parent) return this.parent.allowsUnlisted(type, recipe)
    const when = recipe.source?.options.when
    if (when === undefined) return true
    const problems: Problem[] = []
    const isOn = this.allows('provider', when, recipe, problems)
    refuse(problems)
    this.classes = (this.classes ?? new Map()).set(type, isOn)
    return isOn
  }

  private ask(when: unknown, { name, at }: Subject, problems: Problem[]): boolean {
    if (when === undefined) return true
    // With a config that has failed its schema, nobody can say which providers the app has.
    if (problems.some(({ code }) => code === 'INVALID_CONFIG')) refuse(problems)
    const answer: unknown = typeof when === 'function' ? when(this.config) : undefined
    if (typeof answer === 'boolean') return answer
    // Only its type is named: the answer may be a config value. And the string 'false' would count as true.
    const cause = typeof when === 'function' ? `gave ${kindOf(answer)}, not true or false` : 'is no function'
    const message = `The \`when\` of ${name} ${cause}.\n  Fix: Make it compare, as in when: (config) => config.MAIL === 'smtp'.`
    problems.push({ code: 'INVALID_PROVIDER', message, at })
    return true
  }
}

function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value)
  if (value instanceof Promise) return 'a promise'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

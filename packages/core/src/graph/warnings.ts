import { transformMissing } from '../errors/transform-missing.ts'
import { warn } from '../errors/warn.ts'
import { isKey, isToken, type Key } from '../keys/key.ts'
import type { TypeReference } from '../keys/signature-format.ts'
import { keysFit } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import { distinctName } from '../keys/type-names.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import type { Choice } from './choose.ts'
import { describeAsker, typeName } from './describe-parameter.ts'
import type { Explained } from './matcher.ts'

interface Use {
  readonly key: Key
  readonly name: string
}

const byRegistry = new WeakMap<Registry, Warnings>()

/** The warnings of a container, which its children share, so that none is given twice. */
export function warningsOf(registry: Registry): Warnings {
  if (registry.parent) return warningsOf(registry.parent)
  const warnings = byRegistry.get(registry) ?? new Warnings()
  byRegistry.set(registry, warnings)
  return warnings
}

/** Warns of matches that are valid, yet may not be what was meant. */
export class Warnings {
  private readonly given = new Set<string>()
  /** For each provider, the first type with arguments that it has filled without being declared as that. */
  private readonly firstLooseUse = new WeakMap<Recipe, Use>()

  check(recipe: Recipe, matches: readonly Explained[], registry: Registry): void {
    if (recipe.takesDefaults) {
      const consequence = 'its parameters get their defaults, and nothing is injected'
      const explicit = 'List them in `deps` (`deps: []` keeps the defaults)'
      this.give('TRANSFORM_MISSING', transformMissing(recipe.name, consequence, explicit), recipe.at)
    }
    if (!matches.some(isTyped)) return
    for (const { parameter, choice } of matches) {
      if (choice?.passedOver) this.checkName(recipe, parameter, choice)
      if (!choice || choice.byName) continue
      const { key } = parameter
      if (!isKey(key) && choice.bindings.length === 0) this.checkUnfollowed(recipe, parameter)
      for (const binding of isKey(key) ? choice.bindings : []) {
        if (binding.key !== key) this.checkLoose(recipe, parameter, binding, registry)
      }
    }
  }

  /** A name may come before the type. That is suspect if the named provider is declared as something else. */
  private checkName(
    asker: Recipe,
    parameter: Parameter,
    { bindings: [named], passedOver = [] }: Choice,
  ): void {
    const { key, name, collection, at = asker.at } = parameter
    const [typed] = passedOver
    const [type] = named?.types.all ?? []
    if (!typed || !type || collection || !isKey(key)) return
    const id = identityOf(key).reference?.id
    const provider = unaliased((named as Binding).recipe)
    if (
      named?.types.all.some((each) => each.id === id) ||
      passedOver.some((each) => unaliased(each.recipe) === provider)
    )
      return
    const cause = `${describeAsker(asker, parameter)} needs ${typeName(parameter)}, and gets ${type.text} because that is named '${name}', though ${unaliased(typed.recipe).name} has the type.`
    this.give(
      'LOOSE_TYPE_MATCH',
      `${cause}\n  Fix: Rename the parameter, or declare ${type.text} as a ${typeName(parameter)}.`,
      at,
    )
  }

  private checkUnfollowed(asker: Recipe, parameter: Parameter): void {
    const { name, annotation, at = asker.at } = parameter
    if (!annotation?.unfollowed) return
    const cause = `${describeAsker(asker, parameter)} gets nothing: its type${annotation.type ? `, ${annotation.type},` : ''} ${annotation.unfollowed}, so no provider can be found by it.`
    const fix = `Provide it with named({ ${name}: … }), or pass it in \`args\`, as undefined if that is meant.`
    this.give('UNFOLLOWED_TYPE', `${cause}\n  Fix: ${fix}`, at)
  }

  private checkLoose(asker: Recipe, parameter: Parameter, binding: Binding, registry: Registry): void {
    const key = parameter.key as Key
    const { args, value } = identityOf(key)
    if (args === '' || args === identityOf(binding.key).args || binding.key === parameter.alias) return
    const provider = unaliased(binding.recipe)
    const name = typeName(parameter)
    const give = (but: string, fix: string): void => {
      const message = `${describeAsker(asker, parameter)} needs ${name}, and ${but}.\n  Fix: ${fix}`
      this.give('LOOSE_TYPE_MATCH', message, parameter.at ?? asker.at)
    }
    if (keysFit(binding.key, key) === 'related') {
      const but = `gets ${binding.name}, because one type argument extends the other`
      give(but, `Add a provider for ${name}, or ask for ${binding.name}.`)
    } else if (provider.target !== undefined && provider.target === value) {
      const inside = mismatchInside(provider, key, registry)
      if (inside)
        give(`gets the one ${provider.name}, which holds ${inside.name}`, `Add a provider for ${name}.`)
    } else if (provider.kind !== 'supplied') {
      const first = this.firstLooseUse.get(provider) ?? { key, name }
      this.firstLooseUse.set(provider, first)
      if (keysFit(first.key, key) === 'yes') return
      const but = `gets the same ${provider.name} that fills ${distinctName(first.key, first.name === name ? [key] : [], first.name)}`
      give(
        but,
        'Give each type a provider of its own. If they may share one, list both in its `as`, with keyOf<…>().',
      )
    }
  }

  private give(code: string, text: string, at: string | undefined): void {
    const message = at ? `${text}\n  Source: ${at}` : text
    if (this.given.has(message)) return
    this.given.add(message)
    warn(code, message)
  }
}

/** Only what the transform has read can have type arguments, or a type that can't be followed. */
function isTyped({ parameter }: Explained): boolean {
  return parameter.annotation !== undefined || isToken(parameter.key)
}

/**
 * A generic class is built once, whatever it is asked for as. So `Service<T>`, which takes a `Repository<T>`, may
 * hold the `Repository<User>` when it is asked for as `Service<Order>`. This finds such a dependency.
 */
function mismatchInside(generic: Recipe, wanted: Key, registry: Registry): Binding | undefined {
  const ids = identityOf(wanted).reference?.args?.map(({ id }) => id) ?? []
  for (const { key, qualifier, collection, annotation } of generic.parameters) {
    const position = annotation?.ref?.args?.findIndex(isTypeParameter) ?? -1
    const [binding] = position >= 0 && isKey(key) && !collection ? registry.find(key, qualifier) : []
    const held = binding && identityOf(binding.key)
    const id = held?.args ? held.reference?.args?.[position]?.id : undefined
    if (id !== undefined && !ids.includes(id)) return binding
  }
  return undefined
}

function isTypeParameter({ id, text }: TypeReference): boolean {
  return id === undefined && /^[A-Z]\w*$/.test(text)
}

// Finds the matches that may be a mix-up. Each text continues a sentence that starts with who asks.
import { isKey, type Key } from '../keys/key.ts'
import type { TypeReference } from '../keys/signature-format.ts'
import { keysFit } from '../keys/type-fit.ts'
import { identityOf } from '../keys/type-key.ts'
import { distinctName } from '../keys/type-names.ts'
import type { Choice } from '../matching/choice.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { typeName } from './describe-parameter.ts'

/** A name may come before the type. That is suspect if the named provider is declared as something else. */
export function nameOverType(
  parameter: Parameter,
  { bindings, passedOver = [] }: Choice,
): string | undefined {
  const { key, name, collection } = parameter
  const named = bindings[0] as Binding
  const [typed] = passedOver
  const [type] = named.types.all
  if (!typed || !type || collection || !isKey(key)) return undefined
  const id = identityOf(key).reference?.id
  if (named.types.all.some((each) => each.id === id)) return undefined
  if (passedOver.some(({ recipe }) => unaliased(recipe) === unaliased(named.recipe))) return undefined
  return needs(
    parameter,
    `gets ${type.text} because that is named '${name}', though ${unaliased(typed.recipe).name} has the type`,
    `Rename the parameter, or declare ${type.text} as a ${typeName(parameter)}.`,
  )
}

/** Checks a provider that fills a parameter although its type arguments are not the same. */
export function looseMatch(parameter: Parameter, binding: Binding, registry: Registry): string | undefined {
  const key = parameter.key as Key
  if (binding.key === parameter.alias) return undefined
  const name = typeName(parameter)
  const declared = unnamedMismatch(parameter.annotation?.ref, binding)
  if (declared) {
    return needs(
      parameter,
      `gets ${declared.text}, because a type argument with no name matches anything`,
      'Give that argument a name, as in `type Name = …`, and use it wherever it is meant.',
    )
  }
  if (binding.key === key) return undefined
  const { args, value } = identityOf(key)
  if (args === '' || args === identityOf(binding.key).args) return undefined
  if (keysFit(binding.key, key) === 'related') {
    return needs(
      parameter,
      `gets ${binding.name}, because one type argument extends the other`,
      `Add a provider for ${name}, or ask for ${binding.name}.`,
    )
  }
  const provider = unaliased(binding.recipe)
  if (provider.target !== undefined && provider.target === value) {
    const held = mismatchInside(provider, key, registry)
    const fix = `Add a provider for ${name}.`
    return held && needs(parameter, `gets the one ${provider.name}, which holds ${held.name}`, fix)
  }
  return provider.kind === 'supplied' ? undefined : secondUse(parameter, provider, registry)
}

/** For each provider of a container and its children, the first type with arguments that it has filled loosely. */
const firstUsesByRoot = new WeakMap<Registry, WeakMap<Recipe, { readonly key: Key; readonly name: string }>>()

function secondUse(parameter: Parameter, provider: Recipe, registry: Registry): string | undefined {
  if (registry.parent) return secondUse(parameter, provider, registry.parent)
  const firstUses = firstUsesByRoot.get(registry) ?? new WeakMap()
  firstUsesByRoot.set(registry, firstUses)
  const [key, name] = [parameter.key as Key, typeName(parameter)]
  const first = firstUses.get(provider) ?? { key, name }
  firstUses.set(provider, first)
  if (keysFit(first.key, key) === 'yes') return undefined
  return needs(
    parameter,
    `gets the same ${provider.name} that fills ${distinctName(first.key, first.name === name ? [key] : [], first.name)}`,
    'Give each type a provider of its own. If they may share one, list both in its `as`, with keyOf<…>().',
  )
}

function needs(parameter: Parameter, outcome: string, fix: string): string {
  return `needs ${typeName(parameter)}, and ${outcome}.\n  Fix: ${fix}`
}

/** The provider's own type, if it fits only through an argument with no name: `Queue<[User]>` for `Queue<[Order]>`. */
function unnamedMismatch(wanted: TypeReference | undefined, { types }: Binding): TypeReference | undefined {
  if (!wanted?.args) return undefined
  const declared = types.all.filter(({ id }) => id === wanted.id)
  return declared.every((type) => argumentsLookDifferent(type, wanted)) ? declared[0] : undefined
}

function argumentsLookDifferent(one: TypeReference, other: TypeReference): boolean {
  return (one.args ?? []).some((argument, index) => {
    const counterpart = other.args?.[index]
    if (!counterpart || meansAnything(argument) || meansAnything(counterpart)) return false
    if (argument.id !== undefined && counterpart.id !== undefined)
      return argument.id === counterpart.id && argumentsLookDifferent(argument, counterpart)
    // The same text may name other types, as it does in two files that each declare a `Row`.
    if (argument.id === counterpart.id && argument.text === counterpart.text)
      return (argument.args ?? []).some(({ id }, part) => id && (counterpart.args?.[part]?.id ?? id) !== id)
    // Only their text is left to compare. A handler of `Paid | Sent` is meant to be one of `Paid`.
    const members = unionMembers(counterpart)
    return !unionMembers(argument).some((member) => members.includes(member))
  })
}

function unionMembers({ text }: TypeReference): string[] {
  const members = text.replace(/[\s;,'"]/g, '').split('|')
  return members.filter((member) => !/^(null|undefined|)$/.test(member))
}

export function meansAnything(type: TypeReference): boolean {
  return isTypeParameter(type) || /^(any|unknown|object|never|\{\})$/.test(type.text)
}

export function isTypeParameter({ id, text }: TypeReference): boolean {
  return id === undefined && /^[A-Z]\w*$/.test(text)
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

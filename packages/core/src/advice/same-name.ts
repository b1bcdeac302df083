// Finds a name that doesn't reach the parameter which has it. Each text continues a sentence that starts with who asks.
import { isKey, type Key } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import { byName } from '../matching/by-name.ts'
import type { Choice } from '../matching/choice.ts'
import { isDecoratedAlone } from '../matching/same-name.ts'
import type { Binding } from '../providers/bindings.ts'
import { type Parameter, type Recipe, unaliased } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { typeName } from './describe-parameter.ts'

/** For a parameter that its type has filled. */
export function nameUnheeded(
  asker: Recipe,
  parameter: Parameter,
  choice: Choice,
  registry: Registry,
): string | undefined {
  const { name, key, annotation, qualifier, collection } = parameter
  const [typed] = choice.bindings
  if (!typed || !annotation || !isKey(key) || qualifier !== undefined || collection) return undefined
  if (choice.alsoNamed) {
    if (!isDecoratedAlone(typed, registry) || !isDecoratedAlone(choice.alsoNamed, registry)) return undefined
    return `gets the decorators of ${typeName(parameter)}, and not those of '${name}'.\n  Fix: Decorate one of the two keys.`
  }
  const named = byName(parameter, parameter.asker ?? asker, registry)
  if (!named || !mayBeMeant(named, unaliased(typed.recipe), key)) return undefined
  return `gets ${unaliased(typed.recipe).name} by its type, and not the provider that is named '${name}'.\n  Fix: If that one is meant, give each of the two a name and the type ${typeName(parameter)}. If not, rename the parameter.`
}

/** Whether a named provider may have the wanted type, and is more than another way to the one that has it. */
function mayBeMeant(named: Binding, typed: Recipe, key: Key): boolean {
  const { kind, target, value, source, parameters } = unaliased(named.recipe)
  const { value: wantedClass, reference } = identityOf(key)
  if (unaliased(named.recipe) === typed || parameters.some((each) => each.key === key)) return false
  if (kind === 'value' && typed.kind === 'value' && value === typed.value) return false
  if (named.types.all.some(({ id }) => id === reference?.id)) return true
  if (kind === 'function') return source?.signature?.returns?.type === undefined
  const example: unknown = kind === 'class' ? Object.create(target?.prototype) : value
  if (typeof wantedClass === 'function') return example instanceof wantedClass
  return kind === 'value' && named.types.all.length === 0 && Object(value) === value
}

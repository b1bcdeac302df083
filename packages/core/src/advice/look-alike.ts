import { didYouMean } from '../errors/near-miss.ts'
import { type Key, keyName } from '../keys/key.ts'
import { contradicts } from '../keys/type-fit.ts'
import { identityOf, isDeclaredType } from '../keys/type-key.ts'
import { asKey, declaredName, distinctName } from '../keys/type-names.ts'
import type { Binding } from '../providers/bindings.ts'
import { unaliased } from '../providers/recipe.ts'

/** For a key with no provider, looks for one that was probably meant, though it has another key. */
export function lookAlikeFix(key: Key, name: string, all: readonly Binding[]): string | undefined {
  const bindings = all.filter(({ collection }) => !collection)
  const { value, reference } = identityOf(key)
  const subtype = bindings.find(
    (binding) =>
      (typeof value === 'function' &&
        Object.prototype.isPrototypeOf.call(value, identityOf(binding.key).value as object)) ||
      (reference &&
        binding.types.all.some(({ id }) => id === reference.id) &&
        !contradicts(binding.types.all, identityOf(key))),
  )
  if (subtype) {
    const verb = subtype.types.implemented.some(({ id }) => id === reference?.id) ? 'implements' : 'extends'
    return `${unaliased(subtype.recipe).name} ${verb} it: give that provider \`as: ${asKey(key, name)}\`.`
  }
  // An import may have been renamed, or made through a namespace.
  const declared = declaredName(key)
  const namesake =
    bindings.find((binding) => binding.name === name) ??
    bindings.find((binding) => declared !== undefined && declaredName(binding.key) === declared)
  if (namesake) return namesakeFix(key, name, namesake)
  const names = bindings.map((binding) => binding.name)
  return didYouMean(name, names).trim() || undefined
}

function namesakeFix(key: Key, name: string, namesake: Binding): string {
  if (!identityOf(key).reference && isDeclaredType(namesake.key)) {
    return typeof key === 'function' && namesake.reason === 'implements'
      ? implementedClassFix(key, namesake)
      : `It is provided as a type: ask for keyOf<${namesake.name}>().`
  }
  const wanted = distinctName(key, [namesake.key], name)
  const other = distinctName(namesake.key, [key], namesake.name)
  if (wanted === other)
    return `A different key is also called ${name}. Declare it once, and load its module once.`
  return `This is ${wanted}, and the provider is for ${other}. Import the same one in both places, or add a provider for this one.`
}

/** `implements` names only a declaration. Nothing ties a class to that until a parameter or `keyOf` has named it. */
export function implementedClassFix(key: Key, { recipe, name }: Binding): string {
  return `${unaliased(recipe).name} implements a type called ${keyName(key)}, and is found only by that type. Write keyOf<${name}>() in place of ${keyName(key)}.`
}

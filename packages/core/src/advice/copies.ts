// A class or token exists twice when its package is installed twice, or its module is loaded twice. Each copy is a key.
import { isKey, type Key, keyName } from '../keys/key.ts'
import { identityOf } from '../keys/type-key.ts'
import type { Choice } from '../matching/choice.ts'
import type { Binding } from '../providers/bindings.ts'
import { append } from '../providers/families.ts'
import type { Parameter } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'

const bindingsByName = new WeakMap<Registry, Map<string, Binding[]>>()

/** Whether a key is a class or token, and a provider is listed for another copy of it. */
export function hasListedCopy(key: Key, registry: Registry): boolean {
  const { value, reference } = identityOf(key)
  if (!value || typeof value === 'string') return false
  return (byName(registry).get(keyName(value)) ?? []).some((binding) => {
    const other = identityOf(binding.key)
    if (other.value === value) return false
    if (reference && other.reference) return reference.id === other.reference.id
    // Where the transform has not named both, only a class's text is left to compare. Tokens may share a name.
    if (typeof value !== 'function' || typeof other.value !== 'function') return false
    return Function.prototype.toString.call(value) === Function.prototype.toString.call(other.value)
  })
}

/** Whether a parameter is valid without the listed copy of its class: it is optional, a collection, or autowired. */
export function lacksListedCopy(
  { key }: Parameter,
  { bindings, isCollection }: Choice,
  registry: Registry,
): boolean {
  const isUnprovided = isCollection || bindings.length === 0 || bindings[0]?.recipe.implicit === true
  return isUnprovided && isKey(key) && hasListedCopy(key, registry)
}

export function copiesFix(key: Key): string {
  const { value = key } = identityOf(key)
  const name = `${typeof value === 'function' ? 'class' : 'token'} ${keyName(value)}`
  return `There are two copies of the ${name}, and the provider is for the other one. Install its package once (\`npm dedupe\`), and load its module once.`
}

function byName(registry: Registry): Map<string, Binding[]> {
  let named = bindingsByName.get(registry)
  if (named) return named
  named = new Map()
  for (const binding of registry.bindings) {
    const { value } = identityOf(binding.key)
    if (value && typeof value !== 'string') append(named, keyName(value), binding)
  }
  bindingsByName.set(registry, named)
  return named
}

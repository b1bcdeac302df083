import { type Key, keyName } from './key.ts'
import type { TypeReference } from './signature-format.ts'
import { identityOf } from './type-key.ts'

/** Generated code can have thousands of namesakes, and a few show where they differ. */
const MOST_COMPARED = 8

/** A key's name, followed by the files that tell it from other keys of that name: `Logger (src/log.ts)`. */
export function distinctName(key: Key, namesakes: readonly Key[], name: string = keyName(key)): string {
  const others = namesakes.slice(0, MOST_COMPARED).flatMap((other) => (other === key ? [] : [typesIn(other)]))
  const places = typesIn(key).map((type, index) => {
    const rivals = others.map((types) => types[index]).filter((rival) => rival?.id !== type.id)
    return rivals.length > 0 ? placeOf(type, rivals) : undefined
  })
  const telling = [...new Set(places)].filter(Boolean)
  return telling.length > 0 ? `${name} (${telling.join(', ')})` : name
}

/**
 * A type's file may not tell it apart: two packages can each have a `src/log.ts`, and a type that is only
 * implemented comes with no file. Its id then does, which starts with its package.
 */
function placeOf(
  { id, file }: TypeReference,
  rivals: readonly (TypeReference | undefined)[],
): string | undefined {
  if (file && rivals.every((rival) => rival?.file !== file)) return file
  // An argument such as `string` is declared nowhere.
  if (!id?.includes('#')) return file
  const [module] = id.split('#')
  return rivals.some((rival) => rival?.id?.startsWith(`${module}#`)) ? id : module
}

/** A key's declaration, and those of its type arguments at any depth. */
function typesIn(key: Key): TypeReference[] {
  const { reference, args } = identityOf(key)
  if (!reference) return []
  return args === '' ? [reference] : withArguments(reference)
}

function withArguments(type: TypeReference): TypeReference[] {
  return [type, ...(type.args ?? []).flatMap(withArguments)]
}

/** The name that a class or type has where it is declared. It is a hint for messages, and never decides a match. */
export function declaredName(key: Key): string | undefined {
  const { value, reference } = identityOf(key)
  if (typeof value === 'function') return keyName(value)
  const name = /[#.]([\w$]+)(?:@[\d:]+)?$/.exec(reference?.id ?? '')?.[1]
  return name === 'default' ? undefined : name
}

/** How a key is written as a value. */
export function asKey(key: Key, name: string): string {
  return identityOf(key).value === key ? name.replace(/<.*/s, '') : `keyOf<${name}>()`
}

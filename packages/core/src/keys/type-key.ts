import { isToken, type Key, ownSignature, TOKEN, type Token, type TypeIdentity } from './key.ts'
import type { TypeReference } from './signature-format.ts'

interface TypeTables {
  /** The keys of types that have no class or token, by declaration and type arguments. */
  readonly declared: Map<string, Token>
  /** The keys of each generic class or token, by type arguments. */
  readonly instantiations: WeakMap<object, Map<string, Token>>
  /** The declaration of each class and token that emitted code has named so far. */
  readonly declarations: WeakMap<object, TypeReference>
}

let tables: TypeTables | undefined

// They live on the global object, so that two copies of core give the same key for a type.
function typeTables(): TypeTables {
  if (tables) return tables
  const holder = globalThis as Record<symbol, TypeTables | undefined>
  const name = Symbol.for('wireup.types')
  holder[name] ??= { declared: new Map(), instantiations: new WeakMap(), declarations: new WeakMap() }
  tables = holder[name]
  return tables
}

/** Notes which declaration a class or token is, since `extends` and `implements` name only declarations. */
export function noteDeclaration(value: Key, reference: TypeReference): void {
  const { declarations } = typeTables()
  if (typeof value !== 'string' && !declarations.has(value)) declarations.set(value, reference)
}

/**
 * The key of a type, given its class or token if it has one. Without type arguments, that value is the key.
 * Otherwise it is a token, the same one each time, so that keys compare by identity.
 */
export function typeKey(value: Key | undefined, reference: TypeReference): Key {
  const args = argumentsId(reference.args)
  if (value !== undefined && (args === '' || typeof value === 'string')) return value
  const table = value === undefined ? typeTables().declared : instantiationsOf(value as object)
  const id = value === undefined ? `${reference.id}${args}` : args
  // The latest reading wins, as a dev server may have reloaded the file.
  const latest = { name: reference.text, [TOKEN]: { identity: { value, reference, args } } }
  const known = table.get(id)
  if (known) return Object.assign(known, latest)
  table.set(id, latest)
  return latest
}

function instantiationsOf(value: object): Map<string, Token> {
  const { instantiations } = typeTables()
  const table = instantiations.get(value) ?? new Map()
  instantiations.set(value, table)
  return table
}

/** Equal for equal type arguments, and empty if they all match anything. */
function argumentsId(args: readonly TypeReference[] | undefined): string {
  if (!args) return ''
  const named = args.slice(0, args.findLastIndex(({ id }) => id !== undefined) + 1)
  if (named.length === 0) return ''
  return `<${named.map(({ id, args }) => (id === undefined ? '' : JSON.stringify(id) + argumentsId(args)))}>`
}

/** What is known of the type that a key stands for. */
export function identityOf(key: Key): TypeIdentity {
  if (typeof key === 'string') return { value: key, args: '' }
  const identity = isToken(key) ? key[TOKEN].identity : undefined
  if (identity) return identity
  return { value: key, reference: ownSignature(key)?.self ?? typeTables().declarations.get(key), args: '' }
}

/** Whether a key stands for a type that has no class or token, such as an interface. */
export function isDeclaredType(key: Key): boolean {
  const identity = isToken(key) ? key[TOKEN].identity : undefined
  return identity !== undefined && identity.value === undefined
}

import { isToken, type Key, ownSignature, TOKEN, type TypeIdentity } from './key.ts'
import type { TypeReference } from './signature-format.ts'

/** Finds a key by one id after another. `keyOf` may run in each request, and joining the ids is slower. */
interface KeyTree {
  key: { name: string; readonly [TOKEN]: { readonly identity: TypeIdentity } } | undefined
  branches: Map<string | undefined, KeyTree> | undefined
}

interface TypeTables {
  /** The keys of types that have no class or token, by declaration and type arguments. */
  readonly declared: KeyTree
  /** The keys of each generic class or token, by type arguments. */
  readonly instantiations: WeakMap<object, KeyTree>
  /** The declaration of each class and token that emitted code has named so far. */
  readonly declarations: WeakMap<object, TypeReference>
}

let tables: TypeTables | undefined

// They live on the global object, so that two copies of core give the same key for a type.
function typeTables(): TypeTables {
  if (tables) return tables
  const holder = globalThis as Record<symbol, TypeTables | undefined>
  const name = Symbol.for('wireup.types')
  holder[name] ??= { declared: newTree(), instantiations: new WeakMap(), declarations: new WeakMap() }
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
  if (typeof value === 'string' || (value !== undefined && namedCount(reference.args) === 0)) return value
  const root = value === undefined ? branch(typeTables().declared, reference.id) : instantiationsOf(value)
  const place = descend(root, reference.args)
  place.key ??= {
    name: '',
    [TOKEN]: { identity: { value, reference, withSupertypes: undefined, args: argumentsId(reference.args) } },
  }
  // The latest reading wins, as a dev server may have reloaded the file.
  place.key.name = reference.text
  place.key[TOKEN].identity.reference = reference
  return place.key
}

function instantiationsOf(value: object): KeyTree {
  const { instantiations } = typeTables()
  let tree = instantiations.get(value)
  if (!tree) {
    tree = newTree()
    instantiations.set(value, tree)
  }
  return tree
}

function descend(start: KeyTree, args: readonly TypeReference[] = []): KeyTree {
  let tree = start
  for (let index = 0, count = namedCount(args); index < count; index++) {
    const { id, args: inner } = args[index] as TypeReference
    tree = branch(tree, id)
    if (id === undefined || namedCount(inner) === 0) continue
    tree = branch(descend(branch(tree, '<'), inner), '>')
  }
  return tree
}

function branch(tree: KeyTree, step: string | undefined): KeyTree {
  tree.branches ??= new Map()
  let next = tree.branches.get(step)
  if (!next) {
    next = newTree()
    tree.branches.set(step, next)
  }
  return next
}

function newTree(): KeyTree {
  return { key: undefined, branches: undefined }
}

/** How many type arguments there are, less the last ones that match anything. */
function namedCount(args: readonly TypeReference[] | undefined): number {
  let count = args?.length ?? 0
  while (count > 0 && args?.[count - 1]?.id === undefined) count--
  return count
}

/** Equal for equal type arguments, and empty if they all match anything. */
function argumentsId(args: readonly TypeReference[] | undefined): string {
  if (!args) return ''
  const named = args.slice(0, namedCount(args))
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

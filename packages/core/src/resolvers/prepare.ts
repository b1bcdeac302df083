import { WireupError } from '../errors/wireup-error.ts'
import type { Input, Node } from '../graph/node.ts'
import { builder } from './build.ts'
import type { Resolver, ResolverScope } from './contract.ts'
import { type SingletonHost, scoped, singleton, transient } from './lifetimes.ts'
import { gather, Pending } from './pending.ts'
import { claim } from './resource.ts'
import { EMPTY, read } from './slots.ts'

/** Gives a node its resolver, made of those of its inputs. Nothing is looked up or decided after this. */
export function prepare(node: Node, host: SingletonHost): void {
  const resolve = resolverOf(node, host)
  const { name } = node.recipe
  node.resolve = !node.closesEarly
    ? resolve
    : (scope, now) => {
        scope.admitEarly(name)
        return resolve(scope, now)
      }
}

function resolverOf(node: Node, host: SingletonHost): Resolver {
  const { kind, value } = node.recipe
  if (kind === 'value') {
    claim(value)
    node.value = value
    node.built = true
    return () => value
  }
  const inputs = node.inputs.map((input) => inputResolver(input, node))
  const first = inputs[0] as Resolver
  if (kind === 'look-up') return first
  if (kind === 'entry') return (scope, now) => gather(inputs, scope, now)

  const build: Resolver =
    kind === 'supplied'
      ? (scope) => supplied(node, scope)
      : kind === 'part'
        ? mapped(first, (whole) => partOf(whole, node))
        : builder(node, inputs)
  if (node.lifetime === 'singleton') return singleton(node, build, host)
  return node.lifetime === 'scoped' ? scoped(node, build) : transient(node, build)
}

function inputResolver({ ingredient, nodes, qualifiers, constant }: Input, owner: Node): Resolver {
  if (ingredient.lazy) {
    const need = { ...ingredient, lazy: false }
    return (scope) => () => scope.getLater(need)
  }
  const resolvers = nodes.map(({ resolve, lifetime }): Resolver => {
    // A transient that is built for a singleton is part of it, and must not see the request either.
    const partOfSingleton = owner.lifetime === 'singleton' && lifetime === 'transient' && owner.recipe.target
    return partOfSingleton ? (scope, now) => scope.run(() => resolve(scope, now)) : resolve
  })
  if (qualifiers) {
    const list: Resolver = (scope, now) => gather(resolvers, scope, now)
    if (ingredient.collection === 'list') return list
    return mapped(
      list,
      (values) => new Map(qualifiers.map((name, index) => [name, (values as unknown[])[index]])),
    )
  }
  const [node] = nodes
  const [resolve] = resolvers
  if (!node || !resolve) return () => constant
  if (!ingredient.optional || node.recipe.kind !== 'supplied') return resolve
  return (scope, now) => (isSupplied(node, scope) ? resolve(scope, now) : constant)
}

function mapped(resolve: Resolver, change: (value: unknown) => unknown): Resolver {
  return (scope, now) => {
    const value = resolve(scope, now)
    if (!(value instanceof Pending)) return change(value)
    return new Pending(value.promise.then((box) => ({ value: change(box.value) })))
  }
}

function partOf(whole: unknown, { recipe }: Node): unknown {
  const field = recipe.value as string
  if (field in Object(whole)) return (whole as Record<string, unknown>)[field]
  throw new WireupError(
    'INVALID_PROVIDER',
    `The factory that provides ${recipe.name} gave no field named ${field}.\n  Fix: Return every field that \`provides\` lists.`,
  )
}

export function isSupplied(node: Node, scope: ResolverScope): boolean {
  return (
    (node.slot !== 0 && read(scope, node.slot) !== EMPTY) || node.recipe.traits?.read?.(scope) !== undefined
  )
}

function supplied({ recipe }: Node, scope: ResolverScope): unknown {
  const { name, traits } = recipe
  const value = traits?.read?.(scope)
  claim(value)
  if (value !== undefined) return value
  const when = traits?.read ? 'Ask for it only during a request of its adapter, or call' : 'Call'
  throw new WireupError(
    'NOT_SUPPLIED',
    `Nothing has supplied ${name} to this scope.\n  Fix: ${when} scope.set(${name}, value) before it is needed, or make the parameter optional.`,
  )
}

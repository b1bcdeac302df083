import { WireupError } from '../errors/wireup-error.ts'
import type { Input, Node } from '../graph/node.ts'
import { builder } from './build.ts'
import type { Resolver, ResolverScope } from './contract.ts'
import { gather } from './gather.ts'
import { generate, isPlainClass } from './generate.ts'
import { type SingletonHost, scoped, singleton, transient } from './lifetimes.ts'
import { Pending } from './pending.ts'
import { claim } from './resource.ts'
import { EMPTY, newSlot, read } from './slots.ts'

/** How many uses make a way into the graph hot. Start-up, tests and scripts stay below it. */
export const HOT = 32

/** Gives a node its resolver, made of those of its inputs. Nothing is looked up or decided per request. */
export function prepare(node: Node, host: SingletonHost): void {
  if (node.lifetime === 'scoped') node.slot = newSlot()
  const { kind, value } = node.recipe
  if (kind === 'value') {
    claim(value)
    node.value = value
    node.built = true
    node.resolve = () => value
  } else if (node.lifetime === 'singleton') node.resolve = singleton(node, builderOf(node), host)
  else install(node, shortLived(node))
}

/**
 * Prepares a hot node and all below it once more, with generated code where nothing has to wait. By now
 * the singletons are built, so a class above an async one qualifies too.
 */
export function specialise(node: Node): void {
  if (node.uses > HOT || node.lifetime === 'singleton') return
  node.uses = HOT + 1
  mayWait(node)
  const generated =
    isPlainClass(node) &&
    generate(node, (input, owner) => {
      input.nodes.forEach(specialise)
      return inputResolver(input, owner)
    })
  if (!generated) for (const { nodes } of node.inputs) nodes.forEach(specialise)
  install(node, generated || shortLived(node))
  // A handler that takes only singletons and config gets the same arguments every time.
  if (node.recipe.kind === 'entry' && node.inputs.every(isConstant)) {
    node.value = node.inputs.map(({ nodes: [only], constant }) => (only ? only.value : constant))
    node.built = true
  }
}

function isConstant({ ingredient, nodes }: Input): boolean {
  return !ingredient.lazy && !ingredient.collection && nodes.every(({ built }) => built)
}

function mayWait(node: Node): boolean {
  if (node.lifetime === 'singleton') return node.mayWait ?? !node.built
  if (node.mayWait === undefined) {
    let waits = node.recipe.kind === 'function'
    for (const { nodes } of node.inputs) for (const below of nodes) waits = mayWait(below) || waits
    node.mayWait = waits
  }
  return node.mayWait
}

function install(node: Node, resolve: Resolver): void {
  const { name } = node.recipe
  node.resolve = !node.closesEarly
    ? resolve
    : (scope, now) => {
        scope.admitEarly(name)
        return resolve(scope, now)
      }
}

function shortLived(node: Node): Resolver {
  const { kind } = node.recipe
  if (kind !== 'look-up' && kind !== 'entry') return (node.slot ? scoped : transient)(node, builderOf(node))
  const inputs = inputsOf(node)
  return kind === 'entry' ? (scope, now) => gather(inputs, scope, now) : (inputs[0] as Resolver)
}

function builderOf(node: Node): Resolver {
  const { kind } = node.recipe
  if (kind === 'supplied') return (scope) => supplied(node, scope)
  const inputs = inputsOf(node)
  return kind === 'part'
    ? mapped(inputs[0] as Resolver, (whole) => partOf(whole, node))
    : builder(node, inputs)
}

function inputsOf(node: Node): Resolver[] {
  return node.inputs.map((input) => inputResolver(input, node))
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
    return value instanceof Pending ? value.map(change) : change(value)
  }
}

function partOf(whole: unknown, { recipe }: Node): unknown {
  const field = recipe.value as string
  if (field in Object(whole)) {
    const part = (whole as Record<string, unknown>)[field]
    // It is closed with the whole, and not by a factory that hands it on.
    claim(part)
    return part
  }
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

import { WireupError } from '../errors/wireup-error.ts'
import type { Input, Node } from '../graph/node.ts'
import { isAsync, isGenerator } from '../providers/recipe.ts'
import { guarded, isSomething, mayGetNothing } from './absent.ts'
import type { ResolverScope, SingletonHost } from './contract.ts'
import { MAY_WAIT } from './flags.ts'
import { callFactory, makeInstance, startGenerator } from './make.ts'
import { type Constructor, type Make, Plan, planOf } from './plan.ts'
import { resolve } from './resolve.ts'
import { claim } from './resource.ts'
import { EMPTY, newSlot } from './slots.ts'

/** Gives a node its plan, made of those of its inputs. Nothing is looked up or decided per request. */
export function prepare(node: Node, host: SingletonHost): void {
  const { recipe, lifetime } = node
  const inputs = node.inputs.map((input) => planInput(input, node))
  const make = makerOf(node)
  const unguarded = arranged(make, node)
  const plan = new Plan(node, inputs, guarded(unguarded, node), unguarded)
  node.plan = plan
  plan.fixed = node
  if (recipe.kind === 'value') {
    claim(recipe.value)
    node.value = recipe.value
    node.built = true
  }
  if (unguarded === makeInstance && !recipe.inner && !recipe.parts && !recipe.neverCloses)
    plan.plainClass = recipe.target as unknown as Constructor
  plan.async = make === callFactory && isAsync(recipe.target)
  if (lifetime === 'singleton') plan.host = host
  else if (make === callFactory) plan.mayWait = true
  if (lifetime === 'scoped') plan.slot = node.slot = newSlot()
}

/** Makes a node give `value`, and never build it or what is below it. */
export function replaceBy(node: Node, value: unknown): void {
  node.plan = new Plan(node, [], () => value)
}

/** Starts all the nodes at once. Gives their values, or a `Pending` that fails as soon as one of them does. */
export function resolveAll(nodes: readonly Node[], scope: ResolverScope): unknown {
  const [first] = nodes
  return first ? resolve(new Plan(first, nodes.map(planOf), asList), scope, MAY_WAIT) : []
}

export const asList: Make = (_plan, _scope, args) => args

const first: Make = (_plan, _scope, args) => args[0]

function makerOf({ recipe: { kind, target } }: Node): Make {
  if (kind === 'class') return makeInstance
  if (kind === 'function') return isGenerator(target) && !isAsync(target) ? startGenerator : callFactory
  if (kind === 'entry') return asList
  if (kind === 'supplied') return supplied
  return kind === 'part' ? partOf : first
}

function arranged(make: Make, { arrange }: Node): Make {
  return arrange ? (plan, scope, args, now) => make(plan, scope, arrange(args), now) : make
}

function planInput(input: Input, owner: Node): Plan {
  // Most inputs are one required service, whose own plan will do.
  const only = input.qualifiers || input.parameter.optional ? undefined : input.nodes[0]
  return only ? planOf(only) : planSpecialInput(input, owner)
}

function planSpecialInput(input: Input, owner: Node): Plan {
  const { parameter, nodes, qualifiers, constant } = input
  if (parameter.lazy) {
    const need = {
      ...parameter,
      lazy: false,
      isLasting: owner.lifetime === 'singleton' && !parameter.lazyAsync,
    }
    return new Plan(owner, [], (_plan, scope) => () => scope.getLater(need))
  }
  const plans = nodes.map(planOf)
  if (qualifiers) return new Plan(owner, plans, collector(input, qualifiers))
  const [plan] = plans
  if (!plan) {
    const fixed = new Plan(owner, [], first)
    fixed.fixed = { built: true, value: constant }
    return fixed
  }
  if (plan.node.recipe.kind !== 'supplied') return plan
  return new Plan(owner, [], (_plan, scope, _args, now) =>
    isSupplied(plan.node, scope) ? resolve(plan, scope, now) : constant,
  )
}

/** Makes a list or a map. A provider that gives nothing is no member of one whose type excludes that. */
function collector(input: Input, qualifiers: readonly (string | undefined)[]): Make {
  const keepsAll = !mayGetNothing(input)
  if (input.parameter.collection === 'list')
    return keepsAll ? asList : (_plan, _scope, args) => args.filter(isSomething)
  return (_plan, _scope, args) => {
    const entries = qualifiers.map((name, index) => [name, args[index]] as const)
    return new Map(keepsAll ? entries : entries.filter(([, value]) => isSomething(value)))
  }
}

function partOf({ node: { recipe } }: Plan, _scope: ResolverScope, [whole]: unknown[]): unknown {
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
  return (node.slot !== 0 && scope.recall(node) !== EMPTY) || readSupplied(node, scope) !== undefined
}

function readSupplied({ recipe }: Node, scope: ResolverScope): unknown {
  return recipe.traits?.read?.(scope.outer)
}

function supplied({ node }: Plan, scope: ResolverScope): unknown {
  const { name, traits } = node.recipe
  const value = readSupplied(node, scope)
  claim(value)
  if (value !== undefined) return value
  // The key of a listed `scopeToken` may be `keyOf<T>()`, which its name doesn't spell.
  const key = traits ? name : 'key'
  const when = traits?.read ? 'Ask for it only during a request of its adapter, or call' : 'Call'
  throw new WireupError(
    'NOT_SUPPLIED',
    `Nothing has supplied ${name} to this scope.\n  Fix: ${when} scope.set(${key}, value) before it is needed, or make the parameter optional.`,
  )
}

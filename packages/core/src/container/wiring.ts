import { type Problem, refuse } from '../errors/wireup-error.ts'
import { Graph, type GraphHost } from '../graph/graph.ts'
import { lookUpCacheKey } from '../graph/look-up.ts'
import type { Input, Node } from '../graph/node.ts'
import { descriptor, type Need, needOf } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import { Matcher } from '../matching/matcher.ts'
import { Inheritance } from '../overrides/inheritance.ts'
import type { InForce } from '../overrides/overrides.ts'
import { reuseNodes } from '../overrides/reuse.ts'
import { functionName, type InjectedFunction } from '../providers/injected-function.ts'
import { isKept, type Parameter, type Recipe } from '../providers/recipe.ts'
import { mayGetNothing } from '../resolvers/absent.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import { prepare } from '../resolvers/prepare.ts'
import { ambient } from '../scopes/ambient.ts'
import type { Definition } from './definition.ts'
import { leaveUnbuilt } from './unbuilt.ts'

export function entryRecipe(name: string, parameters: readonly Parameter[], at?: string): Recipe {
  return { kind: 'entry', name, at, parameters, lifetime: 'transient' }
}

export function functionRecipe(injected: InjectedFunction, name: string = functionName(injected)): Recipe {
  return entryRecipe(name, injected.parameters().slice(injected.own), injected.at)
}

/**
 * A container's graph under one set of overrides, with the nodes for each `get` and injected function.
 * Each change of the overrides makes a new wiring, so nodes and plans never have to ask about them.
 */
export class Wiring implements GraphHost {
  readonly graph: Graph
  /** The nodes of the plain keys that have been asked for. */
  readonly byKey: Map<unknown, Node> = new Map()
  private lookUps: Map<unknown, Map<unknown, Node>> | undefined
  private lazyNodes: WeakMap<Need, Node> | undefined
  private entries: WeakMap<InjectedFunction, Node> | undefined
  private readonly definition: Definition
  private readonly host: SingletonHost
  private readonly inheritance: Inheritance | undefined
  private listedNodes: Node[] | undefined
  private listsCommit: boolean | undefined

  /** `base` is for a view: the graph of the container that it copies. */
  constructor(
    definition: Definition,
    host: SingletonHost,
    { overrides, patches }: InForce,
    parent?: Graph,
    base?: Graph,
  ) {
    const { registry, config, nodes, borrowed } = definition
    const matcher = new Matcher(registry, config, overrides, patches)
    this.definition = definition
    this.host = host
    this.inheritance = parent || base ? new Inheritance(matcher, definition, parent, base) : undefined
    this.graph = new Graph(matcher, this)
    if (nodes.length + borrowed.length > 0) reuseNodes([...borrowed, ...nodes], this.graph)
  }

  link(recipe: Recipe): Node {
    return this.graph.link([recipe])[0] as Node
  }

  /** Throws one error with these problems, and all those of the providers and workers that were listed. */
  validate(problems: Problem[]): void {
    const { matcher } = this.graph
    const hasFailedSchema = problems.some(({ code }) => code === 'INVALID_CONFIG')
    try {
      this.listedNodes = this.graph.link([...matcher.listed(), ...matcher.registry.workers], problems)
    } catch (error) {
      // A schema that fails gives no defaults, so nobody can say which paths are not set.
      if (hasFailedSchema) refuse(problems.filter(({ code }) => code !== 'MISSING_CONFIG'))
      throw error
    }
  }

  /** The nodes of the providers that were listed. */
  listed(): Node[] {
    this.listedNodes ??= this.graph.link(this.graph.matcher.listed())
    return this.listedNodes
  }

  /** Whether any of them is a `before-response` resource. */
  get hasCommits(): boolean {
    this.listsCommit ??= this.listed().some(({ closesBeforeResponse }) => closesBeforeResponse)
    return this.listsCommit
  }

  nodeFor(dependency: unknown): Node {
    const known = this.byKey.get(dependency)
    if (known) return known
    const lookUp = this.lookUpFor(dependency)
    const input = lookUp.inputs[0] as Input
    const { parameter, nodes } = input
    const direct = parameter.collection || parameter.optional || mayGetNothing(input) ? undefined : nodes[0]
    if (direct && isKey(dependency)) this.byKey.set(dependency, direct)
    return direct ?? lookUp
  }

  /** A `Lazy` asks with the same object at each call. */
  nodeForLazy(need: Need): Node {
    this.lazyNodes ??= new WeakMap()
    let node = this.lazyNodes.get(need)
    if (!node) {
      node = this.nodeFor(descriptor(need))
      this.lazyNodes.set(need, node)
    }
    return node
  }

  lookUpFor(dependency: unknown): Node {
    const need = needOf(dependency)
    const subject = need.config ?? need.key
    const cacheKey = lookUpCacheKey(need)
    const known = this.lookUps?.get(subject)?.get(cacheKey)
    if (known && known.recipe.parameters[0]?.fallback === need.fallback) return known
    const node = this.link({ kind: 'look-up', name: 'get(…)', parameters: [need], lifetime: 'transient' })
    // Only what exists is kept, so that asking for whatever a client names can't fill the cache.
    const { nodes, constant } = node.inputs[0] as Input
    if (nodes.length > 0 || constant !== need.fallback || need.lazy) {
      this.lookUps ??= new Map()
      this.lookUps.set(subject, (this.lookUps.get(subject) ?? new Map()).set(cacheKey, node))
    }
    return node
  }

  entryFor(injected: InjectedFunction): Node {
    this.entries ??= new WeakMap()
    let node = this.entries.get(injected)
    if (!node) {
      node = this.link(functionRecipe(injected))
      this.entries.set(injected, node)
    }
    return node
  }

  /** Whether anything provides a dependency, or `'supplied'` where that is up to the scope. */
  provides(dependency: unknown): 'supplied' | boolean {
    const need = needOf(dependency)
    const match = this.graph.matcher.match({ ...need, optional: false })
    if ('miss' in match) return false
    if (need.config !== undefined) return true
    return match.recipes[0]?.kind === 'supplied' ? 'supplied' : match.recipes.length > 0
  }

  inherit(recipe: Recipe): Node | undefined {
    return this.inheritance?.inherit(recipe)
  }

  borrow(node: Node): Node | undefined {
    return this.inheritance?.borrow(node)
  }

  prepare(node: Node): void {
    prepare(node, this.host)
    if (ambient.checkOnly && node.recipe.target) leaveUnbuilt(node)
    if (isKept(node.recipe)) this.definition.nodes.push(node)
  }
}

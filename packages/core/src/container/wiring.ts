import { type Problem, WireupError } from '../errors/wireup-error.ts'
import { Graph } from '../graph/graph.ts'
import { lookUpManner } from '../graph/look-up.ts'
import type { Input, Node } from '../graph/node.ts'
import { same } from '../graph/reuse.ts'
import { needOf } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import type { Miss } from '../matching/choice.ts'
import type { Match, Override } from '../matching/match.ts'
import { Matcher } from '../matching/matcher.ts'
import { reaches } from '../matching/overrides.ts'
import { find, mergeConfig } from '../providers/config.ts'
import { isSection } from '../providers/config-sections.ts'
import { functionName, type InjectedFunction } from '../providers/injected-function.ts'
import { isEntryOrLookUp, type Parameter, type Recipe } from '../providers/recipe.ts'
import { isRecord } from '../providers/record.ts'
import type { Registry } from '../providers/registry.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import { planOf } from '../resolvers/plan.ts'
import { prepare } from '../resolvers/prepare.ts'
import { ambient } from '../scopes/ambient.ts'
import { leaveUnbuilt } from './unbuilt.ts'

/** What stays the same for a container, whichever overrides are in force. */
export interface Definition {
  readonly registry: Registry
  readonly config: unknown
  /** The part of a child's config that it was given itself. */
  readonly ownConfig?: unknown
  readonly host: SingletonHost
  /** Every node that the container has linked and not discarded, oldest first. */
  nodes: Node[]
  /** The parent's nodes for unlisted classes, which this container shares. */
  borrowed: Node[]
}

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
export class Wiring {
  readonly graph: Graph
  /** The nodes of the plain keys that have been asked for. */
  readonly byKey: Map<unknown, Node> = new Map()
  private readonly lookUps = new Map<unknown, Map<unknown, Node>>()
  private readonly entries = new WeakMap<InjectedFunction, Node>()
  private readonly definition: Definition
  private readonly parent: Wiring | undefined
  /** For a view, the wiring of the container that it copies. */
  private readonly base: Wiring | undefined
  /** The overrides that don't come from the parent. */
  private readonly ownOverrides: readonly Override[]
  /** For the parent and the base, whether an override of ours reaches each of their nodes that was asked about. */
  private readonly reached = new Map<Wiring, Map<Node, boolean>>()
  private listedNodes: Node[] | undefined

  constructor(definition: Definition, added: readonly Override[], parent?: Wiring, base?: Wiring) {
    const { registry, config, ownConfig, host } = definition
    const overrides = [...(base?.ownOverrides ?? []), ...added]
    this.definition = definition
    this.parent = parent
    this.base = base
    this.ownOverrides = overrides
    // A child's own config lies over its parent's overrides, as it does over its parent's config.
    const inherited: Override[] = []
    const patches = new Map<Override, unknown>()
    for (const override of parent?.graph.matcher.overrides ?? []) {
      const value = parent?.graph.matcher.patches.get(override) ?? override.recipe.value
      const own = override.path === undefined ? undefined : find(ownConfig, override.path)
      if (own && !(isRecord(own.value) && isSection(value))) continue
      inherited.push(override)
      patches.set(override, mergeConfig(value, own?.value))
    }
    this.graph = new Graph(new Matcher(registry, config, [...inherited, ...overrides], patches), {
      inherit: (recipe) => this.inherit(recipe),
      borrow: (node) => this.borrow(node),
      prepare(node: Node): void {
        prepare(node, host)
        if (ambient.checkOnly && node.recipe.target) leaveUnbuilt(node)
        if (!isEntryOrLookUp(node.recipe)) definition.nodes.push(node)
      },
    })
    this.graph.adopt([...definition.borrowed, ...definition.nodes])
  }

  link(recipe: Recipe, problems?: Problem[]): Node {
    return this.graph.link([recipe], problems)[0] as Node
  }

  /** The nodes of the providers that were listed. The first call validates them. */
  listed(problems?: Problem[]): Node[] {
    this.listedNodes ??= this.graph.link(this.graph.matcher.listed(), problems)
    return this.listedNodes
  }

  /** Gives `undefined` for a recipe that is not valid here. */
  tryLink(recipe: Recipe): Node | undefined {
    try {
      return this.link(recipe)
    } catch (error) {
      if (error instanceof WireupError) return undefined
      throw error
    }
  }

  nodeFor(dependency: unknown): Node {
    const lookUp = this.lookUpFor(dependency)
    const { parameter, nodes } = lookUp.inputs[0] as Input
    const direct = parameter.collection || parameter.optional ? undefined : nodes[0]
    if (direct && isKey(dependency)) this.byKey.set(dependency, direct)
    return direct ?? lookUp
  }

  lookUpFor(dependency: unknown): Node {
    const need = needOf(dependency)
    const subject = need.config ?? need.key
    const manner = lookUpManner(need)
    const known = this.lookUps.get(subject)?.get(manner)
    if (known && known.recipe.parameters[0]?.fallback === need.fallback) return known
    const node = this.link({ kind: 'look-up', name: 'get(…)', parameters: [need], lifetime: 'transient' })
    // Only what exists is kept, so that asking for whatever a client names can't fill the cache.
    const { nodes, constant } = node.inputs[0] as Input
    if (nodes.length > 0 || constant !== need.fallback || need.lazy) {
      this.lookUps.set(subject, (this.lookUps.get(subject) ?? new Map()).set(manner, node))
    }
    return node
  }

  entryFor(injected: InjectedFunction): Node {
    let node = this.entries.get(injected)
    if (!node) {
      node = this.link(functionRecipe(injected))
      this.entries.set(injected, node)
    }
    return node
  }

  hasOverridesBeyond(other: Wiring): boolean {
    return this.overridesBeyond(other).length > 0
  }

  /** Whether an override that `other` lacks reaches a node of its graph. `known` remembers the answers. */
  reaches(start: Node, other: Wiring, known: Map<Node, boolean> = new Map()): boolean {
    const overrides = this.overridesBeyond(other)
    const visit = (node: Node): boolean => {
      const answer = known.get(node)
      if (answer !== undefined) return answer
      known.set(node, false)
      // A build in flight may turn out to be ours. To link a node of our own now would start a second one.
      for (const input of planOf(node).progress ? node.inputs : [...node.inputs, ...node.reads]) {
        if (!overrides.some((override) => reaches(override, input)) && !input.nodes.some(visit)) continue
        known.set(node, true)
        return true
      }
      return false
    }
    return overrides.length > 0 && visit(start)
  }

  private overridesBeyond({ graph }: Wiring): Override[] {
    return this.graph.matcher.overrides.filter((override) => !graph.matcher.overrides.includes(override))
  }

  /** A singleton of the parent, or of a view's base, stays theirs unless one of our overrides reaches it. */
  private inherit(recipe: Recipe): Node | undefined {
    const { parent, base } = this
    if (!(parent || base) || isEntryOrLookUp(recipe)) return undefined
    if (recipe.kind === 'value' || (recipe.lifetime ?? 'singleton') !== 'singleton') return undefined
    const isParents = parent && !recipe.implicit && !this.definition.registry.own.has(recipe)
    return (isParents ? this.share(recipe, parent) : undefined) ?? (base && this.share(recipe, base))
  }

  private share(recipe: Recipe, other: Wiring): Node | undefined {
    // An unlisted class may be valid only under our overrides. If it isn't valid here either, our own link says so.
    const node = other.graph.nodes.get(recipe) ?? other.tryLink(recipe)
    const known = this.reached.get(other) ?? new Map()
    this.reached.set(other, known)
    return node?.lifetime === 'singleton' && !this.reaches(node, other, known) ? node : undefined
  }

  /** An unlisted class is nobody's, so it is shared only if nothing that this child has changed reaches it. */
  private borrow({ recipe, lifetime, inputs }: Node): Node | undefined {
    const { parent } = this
    if (!parent || lifetime !== 'singleton') return undefined
    const isParents = (node: Node): boolean =>
      node.recipe.kind === 'value' || parent.graph.nodes.get(node.recipe) === node
    const unchanged = inputs.every(({ parameter, nodes }) => {
      const [ours, theirs] = [this, parent].map(({ graph }) => graph.matcher.match(parameter, recipe)) as [
        Match,
        Match | Miss,
      ]
      return (
        !('miss' in theirs) &&
        same(theirs.recipes, ours.recipes) &&
        theirs.constant === ours.constant &&
        nodes.every(isParents)
      )
    })
    const node = unchanged ? this.share(recipe, parent) : undefined
    if (node) this.definition.borrowed.push(node)
    return node
  }
}

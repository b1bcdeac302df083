import type { Problem } from '../errors/wireup-error.ts'
import { Graph, same } from '../graph/graph.ts'
import { Matcher, type Miss } from '../graph/matcher.ts'
import { dependentsOf, type Input, type Match, type Node, type Override } from '../graph/node.ts'
import { type Need, needOf } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import { find, mergeConfig, overlaps, pathsIn } from '../providers/config.ts'
import { type Ingredient, isWayIn, type Recipe } from '../providers/recipe.ts'
import { isRecord } from '../providers/record.ts'
import type { Registry } from '../providers/registry.ts'
import { type Site, siteName } from '../providers/site.ts'
import type { SingletonHost } from '../resolvers/contract.ts'
import { prepare } from '../resolvers/prepare.ts'
import { ambient } from '../scopes/ambient.ts'
import { leaveUnbuilt } from './unbuilt.ts'

/** What stays the same for a container, whichever overrides are in force. */
export interface Blueprint {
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

export function entryRecipe(name: string, ingredients: readonly Ingredient[], at?: string): Recipe {
  return { kind: 'entry', name, at, ingredients, lifetime: 'transient' }
}

export function siteRecipe(site: Site, name: string = siteName(site)): Recipe {
  return entryRecipe(name, site.parameters().slice(site.own), site.at)
}

/**
 * A container's graph under one set of overrides, and the ways into it. Each change of the overrides
 * makes a new wiring, so resolving never has to ask whether one is in force.
 */
export class Wiring {
  readonly graph: Graph
  /** The nodes of the plain keys that have been asked for. */
  readonly byKey: Map<unknown, Node> = new Map()
  private readonly lookUps = new Map<unknown, Map<string, Node>>()
  private readonly entries = new WeakMap<Site, Node>()
  private readonly blueprint: Blueprint
  private readonly parent: Wiring | undefined
  private readonly ownOverrides: readonly Override[]
  private reached = { among: -1, nodes: new Set<Node>() }

  constructor(blueprint: Blueprint, overrides: readonly Override[], parent: Wiring | undefined) {
    const { registry, config, ownConfig, host } = blueprint
    this.blueprint = blueprint
    this.parent = parent
    this.ownOverrides = overrides
    // A child's own config lies over its parent's overrides, as it does over its parent's config.
    const inherited: Override[] = []
    const patches = new Map<Override, unknown>()
    for (const override of parent?.graph.matcher.overrides ?? []) {
      const value = parent?.graph.matcher.patches.get(override) ?? override.recipe.value
      const own = override.path ? find(ownConfig, override.path) : undefined
      if (own && !(isRecord(own.value) && isRecord(value))) continue
      inherited.push(override)
      patches.set(override, mergeConfig(value, own?.value))
    }
    this.graph = new Graph(new Matcher(registry, config, [...inherited, ...overrides], patches), {
      inherit: (recipe) => this.inherit(recipe),
      borrow: (node) => this.borrow(node),
      prepare(node: Node): void {
        prepare(node, host)
        if (ambient.checkOnly && node.recipe.target) leaveUnbuilt(node)
        if (!isWayIn(node.recipe)) blueprint.nodes.push(node)
      },
    })
    this.graph.adopt([...blueprint.borrowed, ...blueprint.nodes])
  }

  link(recipe: Recipe, problems?: Problem[]): Node {
    return this.graph.link([recipe], problems)[0] as Node
  }

  nodeFor(dependency: unknown): Node {
    const lookUp = this.lookUpFor(dependency)
    const { ingredient, nodes } = lookUp.inputs[0] as Input
    const direct = ingredient.collection || ingredient.optional ? undefined : nodes[0]
    if (direct && isKey(dependency)) this.byKey.set(dependency, direct)
    return direct ?? lookUp
  }

  lookUpFor(dependency: unknown): Node {
    const need = needOf(dependency)
    const subject = need.config ?? need.key
    const manner = mannerOf(need)
    const known = this.lookUps.get(subject)?.get(manner)
    if (known && known.recipe.ingredients[0]?.fallback === need.fallback) return known
    const node = this.link({ kind: 'look-up', name: 'get(…)', ingredients: [need], lifetime: 'transient' })
    // Only what exists is kept, so that asking for whatever a client names can't fill the cache.
    const { nodes, constant } = node.inputs[0] as Input
    if (nodes.length > 0 || constant !== need.fallback || need.lazy) {
      this.lookUps.set(subject, (this.lookUps.get(subject) ?? new Map()).set(manner, node))
    }
    return node
  }

  entryFor(site: Site): Node {
    let node = this.entries.get(site)
    if (!node) {
      node = this.link(siteRecipe(site))
      this.entries.set(site, node)
    }
    return node
  }

  /** A parent's singleton stays the parent's, unless an override of this child reaches it. */
  private inherit(recipe: Recipe): Node | undefined {
    const { parent } = this
    if (!parent || isWayIn(recipe) || recipe.implicit || this.blueprint.registry.own.has(recipe))
      return undefined
    if (recipe.kind === 'value' || (recipe.lifetime ?? 'singleton') !== 'singleton') return undefined
    const node = parent.graph.nodes.get(recipe) ?? parent.link(recipe)
    return node.lifetime === 'singleton' && !this.isReached(node, parent) ? node : undefined
  }

  /** An unlisted class is nobody's, so it is shared only if nothing that this child has changed reaches it. */
  private borrow({ recipe, lifetime, inputs }: Node): Node | undefined {
    const { parent } = this
    if (!parent || lifetime !== 'singleton') return undefined
    const isParents = (node: Node): boolean =>
      node.recipe.kind === 'value' || parent.graph.nodes.get(node.recipe) === node
    const unchanged = inputs.every(({ ingredient, nodes }) => {
      const [ours, theirs] = [this, parent].map(({ graph }) => graph.matcher.match(ingredient, recipe)) as [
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
    if (!unchanged) return undefined
    const node = parent.link(recipe)
    this.blueprint.borrowed.push(node)
    return node
  }

  private isReached(node: Node, parent: Wiring): boolean {
    if (this.ownOverrides.length === 0) return false
    const { nodes } = parent.graph
    if (this.reached.among !== nodes.size) {
      const isOverridden = (input: Input): boolean =>
        this.ownOverrides.some((override) => reaches(override, input))
      this.reached = { among: nodes.size, nodes: dependentsOf([...nodes.values()], isOverridden) }
    }
    return this.reached.nodes.has(node)
  }
}

function reaches({ key, qualifier, path, replaced }: Override, { ingredient, recipes }: Input): boolean {
  if (ingredient.lazy) return false
  const named =
    ingredient.key === key && (ingredient.collection !== undefined || ingredient.qualifier === qualifier)
  if (path === undefined) return named || recipes.includes(replaced as Recipe)
  return ingredient.config !== undefined && pathsIn(ingredient.config).some((each) => overlaps(each, path))
}

/** Tells the ways of asking for one key or path apart. A plain `Lazy`, which asks at each call, makes no string. */
function mannerOf({ config, qualifier, collection, optional, lazy }: Need): string {
  const flags = [config !== undefined, collection, optional, lazy]
  return qualifier === undefined && !flags.some(Boolean) ? '' : JSON.stringify([qualifier, ...flags])
}

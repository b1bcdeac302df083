import type { Problem } from '../errors/wireup-error.ts'
import { Graph } from '../graph/graph.ts'
import { Matcher } from '../graph/matcher.ts'
import { dependentsOf, type Input, type Node, type Override } from '../graph/node.ts'
import { type Need, needOf } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import { find, overlaps, pathsIn } from '../providers/config.ts'
import { type Ingredient, isWayIn, type Recipe } from '../providers/recipe.ts'
import type { Registry } from '../providers/registry.ts'
import { type Site, siteName } from '../providers/site.ts'
import type { SingletonHost } from '../resolvers/lifetimes.ts'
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
  private readonly lookUps = new Map<unknown, Node[]>()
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
    const inherited = (parent?.graph.matcher.overrides ?? []).filter(
      ({ path }) => !(path && find(ownConfig, path)),
    )
    this.graph = new Graph(new Matcher(registry, config, [...inherited, ...overrides]), {
      inherit: (recipe) => this.inherit(recipe),
      prepare(node: Node): void {
        prepare(node, host)
        if (ambient.checkOnly && node.recipe.target) leaveUnbuilt(node)
        if (!isWayIn(node.recipe)) blueprint.nodes.push(node)
      },
    })
    this.graph.adopt(blueprint.nodes)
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
    const known = this.lookUps.get(subject) ?? []
    let node = known.find(({ recipe }) => sameNeed(recipe.ingredients[0] as Need, need))
    if (!node) {
      node = this.link({ kind: 'look-up', name: 'get(…)', ingredients: [need], lifetime: 'transient' })
      // A fallback that is an object is new at each call, and would fill the cache.
      if (Object(need.fallback) !== need.fallback) this.lookUps.set(subject, [...known, node])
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
    if (!parent || isWayIn(recipe) || this.blueprint.registry.own.has(recipe)) return undefined
    if (recipe.kind === 'value' || (recipe.lifetime ?? 'singleton') !== 'singleton') return undefined
    let node: Node
    try {
      node = parent.graph.nodes.get(recipe) ?? parent.link(recipe)
    } catch {
      // An unlisted class that only the child has the dependencies for. Linking it here reports any fault.
      return undefined
    }
    return node.lifetime === 'singleton' && !this.isReached(node, parent) ? node : undefined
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

function reaches({ key, path, replaced }: Override, { ingredient, recipes }: Input): boolean {
  if (ingredient.lazy) return false
  if (path === undefined) return ingredient.key === key || recipes.includes(replaced as Recipe)
  return ingredient.config !== undefined && pathsIn(ingredient.config).some((each) => overlaps(each, path))
}

const FIELDS = ['config', 'qualifier', 'collection', 'optional', 'fallback', 'lazy'] as const

function sameNeed(one: Need, other: Need): boolean {
  return FIELDS.every((field) => one[field] === other[field])
}

import type { Graph } from '../graph/graph.ts'
import type { Node } from '../graph/node.ts'
import type { ContainerScope } from '../scopes/container-scope.ts'

/**
 * A container, as this folder sees it: one of a family, whose descendants are children and views. A view is its
 * `base` over again, for one isolated test. It has the same providers and singletons, and overrides of its own.
 */
export interface Member {
  /** Rises with each container that is made, so it sorts ancestors before their descendants. */
  readonly serial: number
  readonly parent: Member | undefined
  readonly base: Member | undefined
  readonly descendants: ReadonlySet<Member> | undefined
  readonly root: ContainerScope
  /** Whether any override is in force for it, an ancestor's included. */
  readonly hasOverrides: boolean
  /** Its graph under the overrides in force. It throws once the container has closed. */
  readonly graph: Graph
  readonly definition: Linked | undefined
  readonly singletons: { readonly builds: Iterable<Node> }
  readonly openScopes: { readonly count: number; afterTheyClose(done: () => void): void }
  /** Makes its graph anew, for the overrides that are in force now. */
  wire(): void
}

/** The nodes that a container keeps from one graph to the next. A closed container has none. */
export interface Linked {
  /** Every node that the container has linked and not discarded, oldest first. */
  nodes: Node[]
  /** The parent's nodes for unlisted classes, which this container shares. */
  borrowed: Node[]
}

/** A container and its descendants, each after those that it takes singletons from. */
export function withDescendants<M extends { serial: number; descendants: ReadonlySet<M> | undefined }>(
  container: M,
): M[] {
  if (!container.descendants?.size) return [container]
  const members = new Set([container])
  for (const { descendants } of members) for (const member of descendants ?? []) members.add(member)
  return [...members].sort((one, other) => one.serial - other.serial)
}

/** The nodes of a container and of its descendants. */
export function nodesFrom(container: Member): Node[] {
  return withDescendants(container).flatMap(({ definition }) => definition?.nodes ?? [])
}

export function rewireFrom(container: Member): void {
  for (const member of withDescendants(container)) if (member.definition) member.wire()
}

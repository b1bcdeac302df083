import { Node } from '../graph/node.ts'
import { inputsOf } from '../graph/walk.ts'
import { isEntryOrLookUp, valueRecipe } from '../providers/recipe.ts'
import { ambientScope } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { Discards } from './discards.ts'
import { below } from './reach.ts'

/** What each scope has asked for while an override was in force, so that the override's end closes none of it. */
export class ScopeUses {
  private readonly used = new Map<LiveScope, Set<Node>>()
  private readonly discards: Discards

  constructor(discards: Discards) {
    this.discards = discards
  }

  add(scope: LiveScope, asked: Node): void {
    const nodes = this.used.get(scope) ?? this.watch(scope)
    // A `call` has a new node each time. Counting those would make each scope's end cost as much as all the scopes.
    for (const node of isEntryOrLookUp(asked.recipe) ? inputsOf(asked) : [asked]) {
      if (nodes.has(node)) continue
      nodes.add(node)
      this.discards.use(node)
    }
  }

  /** The closing of each scope that is running its cleanups and uses one of these nodes, except the caller's. */
  closingUsersOf(nodes: ReadonlySet<Node>): Promise<void>[] {
    const caller = ambientScope()?.outer
    return [...this.used]
      .filter(
        ([scope, used]) =>
          scope.closed && scope !== caller && [...below(used)].some((node) => nodes.has(node)),
      )
      .map(([scope]) => scope.whenClosed())
  }

  /** Gives the scope a last resource, which lets go of all that it has used. */
  private watch(scope: LiveScope): Set<Node> {
    const nodes = new Set<Node>()
    scope.keep({
      node: new Node(valueRecipe('a singleton that was built on an override', undefined), []),
      close: () => {
        this.used.delete(scope)
        return this.discards.release(nodes)
      },
    })
    this.used.set(scope, nodes)
    return nodes
  }
}

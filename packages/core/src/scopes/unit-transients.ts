import type { Node } from '../graph/node.ts'
import type { Resource } from '../resolvers/contract.ts'
import type { LiveScope } from './contract.ts'
import { hiddenIn } from './resolve-node.ts'

/**
 * A unit closes the transients that it opened, except those that went into a service of its scope, which outlives it.
 * Values are built from the bottom up, so that shows only when the service arrives. They are handed over then.
 */
export class UnitTransients {
  private readonly opened: Resource[] = []
  /** For each service that the scope lacked, how many had been opened before its build could begin. */
  private readonly openedBefore = new Map<Node, number>()

  add(resource: Resource): void {
    this.opened.push(resource)
  }

  mayBuild(service: Node): void {
    if (!this.openedBefore.has(service)) this.openedBefore.set(service, this.opened.length)
  }

  /** Of several that were opened at once from one provider, nothing says which the service got. All go to the scope. */
  handOver(unit: LiveScope, service: Node): void {
    const since = this.opened.slice(this.openedBefore.get(service))
    if (since.length === 0) return
    const inputs = hiddenIn(unit.outer).allBelow(service, ({ lifetime }) => lifetime === 'transient')
    const taken = unit.life.take((each) => since.includes(each) && inputs.includes(each.node))
    for (const resource of taken) unit.outer.keep(resource)
  }
}

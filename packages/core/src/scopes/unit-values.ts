import type { Node } from '../graph/node.ts'
import type { Dependency } from '../keys/dependency.ts'
import type { LiveScope } from './contract.ts'
import { nodeToSet } from './given-values.ts'
import { hiddenIn } from './resolve-node.ts'

/** What a unit was given with `set`. Whatever depends on such a value is built anew in that unit, and stays there. */
export class UnitValues {
  readonly values: Map<Dependency, unknown> = new Map()
  private readonly unit: LiveScope
  private readonly answers = new Map<Node, boolean>()
  /** The answers hold for this wiring, and for this many hidden dependencies. */
  private wiring: object | undefined = undefined
  private edges = 0
  private nodes = new Set<unknown>()

  constructor(unit: LiveScope) {
    this.unit = unit
  }

  add(key: Dependency, value: unknown): void {
    this.values.set(key, value)
    this.wiring = undefined
  }

  /** Whether a node was given, or depends on one that was. */
  reach(node: Node): boolean {
    const { unit, answers } = this
    const hidden = hiddenIn(unit.outer)
    if (this.wiring !== unit.owner.wiring || this.edges !== hidden.size) {
      this.wiring = unit.owner.wiring
      this.edges = hidden.size
      this.nodes = new Set(Array.from(this.values.keys(), (key) => nodeToSet(unit, key)))
      answers.clear()
    }
    const answer = answers.get(node) ?? hidden.allBelow(node).some((each) => this.nodes.has(each))
    answers.set(node, answer)
    return answer
  }
}

import type { Node } from '../graph/node.ts'
import type { Dependency } from '../keys/dependency.ts'
import { isKey, keyName } from '../keys/key.ts'
import { isDeclaredType } from '../keys/type-key.ts'
import { claim } from '../resolvers/resource.ts'
import { EMPTY, read, type Slots, write } from '../resolvers/slots.ts'
import { cannotSupply, typeNotListed } from './scope-errors.ts'

/** What `set` needs of a scope. */
interface Receiver extends Slots {
  readonly owner: {
    readonly wiring: object
    lookUpFor(dependency: unknown): Node
    provides(dependency: unknown): 'supplied' | boolean
  }
  assertOpen(name: string): void
}

/** Does `scope.set`. Says whether an override could displace the value, so that `GivenValues` has to keep it. */
export function setValue(scope: Receiver, key: Dependency, value: unknown): boolean {
  if (isKey(key) && isDeclaredType(key) && !scope.owner.provides(key)) throw typeNotListed(keyName(key))
  const node = nodeToSet(scope, key)
  if (node === 'overridden') return true
  const name = node?.recipe.name ?? 'that key'
  scope.assertOpen(name)
  if (!node?.slot) throw cannotSupply(name, 'it is not scoped')
  const hasProvider = node.recipe.kind !== 'supplied'
  if (hasProvider && read(scope, node.slot) !== EMPTY) throw cannotSupply(name, 'this scope has it already')
  claim(value)
  write(scope, node.slot, value)
  return hasProvider
}

/** What a scope was given in place of a provider. */
export class GivenValues {
  private readonly values = new Map<Dependency, unknown>()
  private readonly scope: Receiver
  /** The wiring under which the values were last put in their slots. */
  private wiring: object | undefined

  constructor(scope: Receiver) {
    this.scope = scope
  }

  add(key: Dependency, value: unknown): void {
    this.values.set(key, value)
  }

  has(node: Node): boolean {
    return [...this.values.keys()].some((key) => nodeToSet(this.scope, key) === node)
  }

  /** When an override comes or goes, the services that it reaches get new slots, which the values must fill. */
  followOverrides(): void {
    const { scope } = this
    if (this.wiring === scope.owner.wiring) return
    this.wiring = scope.owner.wiring
    for (const [key, value] of this.values) {
      const node = nodeToSet(scope, key)
      if (node !== 'overridden' && node?.slot && read(scope, node.slot) === EMPTY)
        write(scope, node.slot, value)
    }
  }
}

/** An override wins over what the scope is given. */
export function nodeToSet({ owner }: Receiver, key: Dependency): Node | 'overridden' | undefined {
  const [input] = owner.lookUpFor(key).inputs
  if (input?.overrides.length) return 'overridden'
  let node = input?.nodes[0]
  // The value replaces only the provider, so the decorators still apply.
  while (node?.recipe.inner && node.inputs[0]?.nodes[0]?.slot) node = node.inputs[0].nodes[0]
  return node
}

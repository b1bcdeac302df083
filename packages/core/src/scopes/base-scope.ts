import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { type Dependency, descriptor, type Need, type Resolved } from '../keys/dependency.ts'
import type { ResolverScope } from '../resolvers/contract.ts'
import { MustWait, Pending } from '../resolvers/pending.ts'
import { HOT, isSupplied, specialise } from '../resolvers/prepare.ts'
import { claim } from '../resolvers/resource.ts'
import { EMPTY, read, write } from '../resolvers/slots.ts'
import { ambient, ambientScope, runIn } from './ambient.ts'
import { Lifespan } from './lifespan.ts'
import { MAX_NESTING, mustBeAwaited, nestedTooDeep } from './scope-errors.ts'
import type { Scope, ScopeOwner } from './types.ts'

/** The resolving half of a scope. */
export class BaseScope extends Lifespan implements Scope, ResolverScope {
  /** True of a container's own scope, which holds singletons and refuses anything scoped. */
  get shared(): boolean {
    return false
  }

  get<D extends Dependency>(dependency: D): Resolved<D> {
    return this.resolve(this.nodeFor(dependency), true) as Resolved<D>
  }

  async getAsync<D extends Dependency>(dependency: D): Promise<Resolved<D>> {
    const value = this.resolve(this.nodeFor(dependency), false)
    return (value instanceof Pending ? (await value.promise).value : value) as Resolved<D>
  }

  has(dependency: Dependency): boolean {
    const provided = this.owner.provides(dependency)
    if (provided !== 'supplied') return provided
    const node = this.owner.nodeFor(dependency)
    return !(this.shared && node.scopedBy) && isSupplied(node, this)
  }

  set(key: Dependency, value: unknown): void {
    const { inputs } = this.owner.lookUpFor(key)
    // An override wins over what the scope is given.
    if (inputs[0]?.overrides.length) return
    const node = inputs[0]?.nodes[0]
    const name = node?.recipe.name ?? 'that key'
    this.assertOpen(name)
    if (!node?.slot || (node.recipe.kind !== 'supplied' && read(this, node.slot) !== EMPTY)) {
      const cause = node?.slot ? 'this scope has it already' : 'it is not scoped'
      throw new WireupError(
        'INVALID_ARGUMENT',
        `scope.set cannot supply ${name}: ${cause}.\n  Fix: Set a scopeToken or a scoped service before it is first used. In a test, use container.override.`,
      )
    }
    claim(value)
    write(this, node.slot, value)
  }

  run<T>(fn: () => T): T {
    return runIn(this, fn)
  }

  /** The one way into the resolvers. While they run, `injected()` finds this scope. */
  resolve(node: Node, now: boolean): unknown {
    this.admit(node)
    if (node.built) return node.value
    if (node.uses < HOT && ++node.uses === HOT) specialise(node)
    const { resolving, depth } = ambient
    if (depth > MAX_NESTING) throw nestedTooDeep(node)
    ambient.resolving = this
    ambient.depth = depth + 1
    try {
      return node.resolve(this, now)
    } catch (error) {
      throw error instanceof MustWait ? mustBeAwaited(node, error.node) : error
    } finally {
      ambient.resolving = resolving
      ambient.depth = depth
    }
  }

  /**
   * Resolves an entry and hands its values to `use`, with this scope ambient, and open until `use` has
   * settled. It makes no promise unless a dependency or `use` does.
   */
  callWith(entry: Node, now: boolean, use: (values: unknown[]) => unknown): unknown {
    return this.run(() => {
      const values = this.resolve(entry, now) as unknown[] | Pending<unknown[]>
      const call = (): unknown => {
        if (!(values instanceof Pending)) return use(values)
        return values.promise.then(({ value }) => {
          // The scope may have been closed by force while a dependency was on its way.
          this.assertOpen(entry.recipe.name)
          return use(value)
        })
      }
      // A function that runs for the life of the process must not keep its container from closing.
      return this.shared ? call() : this.holdDuring(call)
    })
  }

  getLater(need: Need): unknown {
    const current = ambientScope()
    // Outside any scope, a service that was built in one falls back on its own.
    const useCurrent = current && descendsFrom(current.owner, this.owner) && (this.shared || !current.shared)
    return (useCurrent ? current : this).get(descriptor(need))
  }

  admitEarly(_name: string): void {}

  protected nodeFor(dependency: unknown): Node {
    return this.owner.nodeFor(dependency)
  }

  protected admit(node: Node): void {
    if (this.closed) this.assertOpen(node.recipe.name)
  }
}

function descendsFrom(owner: ScopeOwner | undefined, ancestor: ScopeOwner): boolean {
  return owner !== undefined && (owner === ancestor || descendsFrom(owner.parent, ancestor))
}

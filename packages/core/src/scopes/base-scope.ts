import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { type Dependency, descriptor, type Need, type Resolved } from '../keys/dependency.ts'
import type { Site } from '../providers/site.ts'
import { making } from '../resolvers/build.ts'
import type { ResolverScope } from '../resolvers/contract.ts'
import { MustWait, Pending } from '../resolvers/pending.ts'
import { HOT, isSupplied, specialise } from '../resolvers/prepare.ts'
import { claim, type Resource } from '../resolvers/resource.ts'
import { EMPTY, read, write } from '../resolvers/slots.ts'
import { ambient, ambientScope, runIn } from './ambient.ts'
import { Lifespan } from './lifespan.ts'
import { MAX_NESTING, mustBeAwaited, nestedTooDeep } from './scope-errors.ts'
import type { Scope, ScopeOwner } from './types.ts'

type Call = Pick<Site, 'target' | 'own' | 'handler'>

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
    return (value instanceof Pending ? await value.toPromise() : value) as Resolved<D>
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
    let node = inputs[0]?.nodes[0]
    // The value stands in for the provider, so the decorators still apply.
    while (node?.recipe.inner && node.inputs[0]?.nodes[0]?.slot) node = node.inputs[0].nodes[0]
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

  isAmbient(): boolean {
    return (ambient.resolving ?? this) === this && ambient.storage.getStore() === this
  }

  run<T>(fn: () => T): T {
    return runIn(this, fn)
  }

  /** The one way into the resolvers. While they run, `injected()` finds this scope. */
  resolve(node: Node, now: boolean): unknown {
    if (this.closing) {
      const value = this.leftOver(node)
      if (value !== EMPTY) return value
    }
    this.admit(node)
    if (node.built) return node.value
    if (node.closesEarly && making.node && !making.node.closesEarly && making.node.lifetime !== 'singleton') {
      this.owner.closeEarly(making.node)
    }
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
   * Calls a function with its caller's arguments, then the entry's values. The scope is ambient, and open until
   * the call has settled. It makes no promise unless a dependency or the function does.
   */
  invoke(entry: Node, call: Call, self: unknown, args: unknown[], now: boolean): unknown {
    if (!this.isAmbient()) return this.run(() => this.invoke(entry, call, self, args, now))
    const values = this.resolve(entry, now) as unknown[] | Pending
    if (!(values instanceof Pending)) return this.apply(call, self, args, values)
    this.hold()
    return new Promise((resolve, reject) => {
      values.listen((failed, outcome) => {
        try {
          if (failed) throw outcome
          // The scope may have been closed by force while a dependency was on its way.
          this.assertOpen(entry.recipe.name)
          resolve(this.run(() => this.apply(call, self, args, outcome as unknown[])))
        } catch (error) {
          reject(error)
        }
        this.release()
      })
    })
  }

  private apply({ target, own, handler }: Call, self: unknown, args: unknown[], values: unknown[]): unknown {
    const all: unknown[] = new Array(own + values.length)
    for (let index = 0; index < all.length; index++)
      all[index] = index < own ? args[index] : values[index - own]
    // A function that runs for the life of the process must not keep its container from closing.
    const holds = !this.shared
    let result: unknown
    if (holds) this.hold()
    try {
      result = handler ? target.call(values[0], args) : target.apply(self, all)
    } catch (error) {
      if (holds) this.release()
      throw error
    }
    return holds ? this.releaseAfter(result) : result
  }

  getLater(need: Need): unknown {
    const current = ambientScope()
    // Outside any scope, a service that was built in one falls back on its own.
    const useCurrent = current && descendsFrom(current.owner, this.owner) && (this.shared || !current.shared)
    return (useCurrent ? current : this).getOutliving(descriptor(need))
  }

  /** Like `get`, except that a singleton is still to be had once this scope has closed. */
  getOutliving(dependency: Dependency): unknown {
    const fromContainer = this.closed && !this.owner.nodeFor(dependency).scopedBy
    return (fromContainer ? this.owner.root : this).get(dependency)
  }

  admitEarly(_name: string): void {}

  // What closes a scope may be running in another request's context, which a cleanup must not see.
  protected override closeResources(resources: Resource[]): Promise<void> | undefined {
    return this.run(() => super.closeResources(resources))
  }

  /** A cleanup may still use what there is, but nothing is built for it. */
  private leftOver(node: Node): unknown {
    if (node.recipe.kind === 'entry' || node.closesEarly) return EMPTY
    if (node.built) return node.value
    if (node.recipe.kind === 'supplied') return node.resolve(this, true)
    const value = node.slot ? read(this, node.slot) : EMPTY
    return value instanceof Pending ? EMPTY : value
  }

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

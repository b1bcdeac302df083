import assert from 'node:assert/strict'
import { field, type Service } from './graphs.ts'

/**
 * Gives a check to call with the result of each operation. It follows every dependency, and throws unless each object
 * has the right class and is shared exactly as widely as its lifetime says.
 */
export function lifetimeProof(): (root: Service, value: unknown) => void {
  const singletons = new Map<Service, unknown>()
  const seen = new Set<unknown>()

  function visit(service: Service, value: unknown, scoped: Map<Service, unknown>): void {
    const { name, lifetime, deps } = service
    assert(value instanceof Object && value.constructor.name === name, `Expected an instance of ${name}.`)
    const shared = { singleton: singletons, scoped, transient: undefined }[lifetime]
    if (shared?.has(service)) {
      assert(shared.get(service) === value, `The ${lifetime} ${name} was built twice.`)
      return
    }
    assert(!seen.has(value), `The ${lifetime} ${name} was used again.`)
    seen.add(value)
    shared?.set(service, value)
    for (const each of deps) visit(each, Reflect.get(value, field(each)), scoped)
  }

  return (root, value) => visit(root, value, new Map())
}

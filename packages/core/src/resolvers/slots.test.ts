import { expect, it } from 'vitest'
import { createContainer, factory, injected } from '../index.ts'

it('builds each service once in hot code, though a constructor makes the table grow under it', () => {
  const others = Array.from({ length: 20 }, () => class Other {})
  class First {}
  class Late {}
  class Greedy {
    others = others.map((other) => injected(other))
    late = injected(Late)
  }
  class Root {
    readonly parts: unknown[]
    constructor(...parts: unknown[]) {
      this.parts = parts
    }
  }
  const lifetime = 'scoped'
  const container = createContainer({
    injectables: [
      ...[...others, First, Late, Greedy].map((each) => factory(each, { lifetime, deps: [] })),
      factory(Root, { lifetime, deps: [First, Greedy, Late] }),
    ],
  })
  for (let request = 0; request < 50; request++) {
    const scope = container.openScope()
    const root = scope.get(Root)
    expect(scope.get(Root)).toBe(root)
    for (const [index, key] of [First, Greedy, Late].entries()) expect(root.parts[index]).toBe(scope.get(key))
    expect(scope.get(Greedy).late).toBe(scope.get(Late))
    scope.close()
  }
})

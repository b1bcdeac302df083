import { setImmediate } from 'node:timers/promises'
import * as fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { refusal } from '../fixtures/support.ts'
import {
  all,
  config,
  createContainer,
  currentScope,
  factory,
  inject,
  injected,
  lazy,
  optional,
  scopeToken,
  token,
} from '../index.ts'

const scoped = { lifetime: 'scoped' }

async function repeat(container, fn) {
  let last = await container.scope(fn)
  for (let round = 0; round < 40; round++) last = await container.scope(fn)
  return last
}

// Core remembers a refusal, so that case comes last.
describe.each([
  ['allowed', /at (\w+\.)?resolve\d+ \(eval/],
  ['forbidden', /at (\w+\.)?buildPlainClass /],
])('where code generation is %s', (generation, hotFrame) => {
  beforeAll(() => {
    const construct = () => {
      throw new EvalError('Code generation from strings disallowed for this context')
    }
    if (generation === 'forbidden') vi.stubGlobal('Function', new Proxy(Function, { construct }))
  })
  afterAll(() => vi.unstubAllGlobals())

  it('takes a quicker way to a class that is used often, even above an async singleton', async () => {
    class Probe {
      hot = hotFrame.test(new Error().stack)
    }
    const container = createContainer({
      injectables: [factory(Probe, { deps: ['pool'], ...scoped }), factory(async () => 1, { as: 'pool' })],
    })
    await container.start()
    const probe = inject([Probe], ({ hot }) => hot)
    expect([await container.scope(probe), await repeat(container, probe)]).toEqual([false, true])
  })

  it('builds, shares and disposes the same when hot as when cold', async () => {
    const service = fc.record({
      lifetime: fc.constantFrom('scoped', 'scoped', 'transient'),
      wanted: fc.array(fc.nat(), { maxLength: 5 }),
      kind: fc.constantFrom('plain', 'plain', 'plain', 'disposable', 'function'),
    })
    const property = fc.asyncProperty(
      fc.array(service, { minLength: 1, maxLength: 60, size: 'max' }),
      fc.array(fc.nat(), { minLength: 1 }),
      async (services, asked) => {
        let log = []
        const injectables = services.map(({ lifetime, wanted, kind }, key) => {
          class Service {
            constructor(...deps) {
              this.id = log.push(`${key}(${deps.map(({ id }) => id)})`)
              if (kind === 'disposable') this[Symbol.dispose] = () => log.push(`dispose ${this.id}`)
            }
          }
          // Edges point backwards, and only at shared services, so that the graph stays small.
          const deps =
            key === 0
              ? []
              : wanted.map((n) => n % key).filter((dep) => services[dep].lifetime === 'scoped' || key < 6)
          return factory(kind === 'function' ? (...args) => new Service(...args) : Service, {
            as: `${key}`,
            lifetime,
            deps: deps.map(String),
          })
        })
        const container = createContainer({ injectables })
        const request = (scope) => {
          log = []
          for (const n of asked) log.push(scope.get(`${n % services.length}`).id)
          return log
        }
        const cold = await container.scope(request)
        expect(await repeat(container, request)).toEqual(cold)
      },
    )
    await fc.assert(property, { seed: 7, numRuns: 60 })
  })

  it('awaits, fails and closes the same when hot as when cold', async () => {
    const service = fc.record({
      lifetime: fc.constantFrom('scoped', 'scoped', 'transient'),
      wanted: fc.array(fc.nat(), { maxLength: 3 }),
      kind: fc.constantFrom('class', 'class', 'async', 'promise', 'generator', 'asyncGenerator'),
      fails: fc.integer({ min: 0, max: 15 }).map((n) => n === 0),
    })
    const property = fc.asyncProperty(
      fc.array(service, { minLength: 1, maxLength: 30, size: 'max' }),
      fc.array(fc.tuple(fc.constantFrom('get', 'getAsync', 'getAsync'), fc.nat()), {
        minLength: 1,
        maxLength: 4,
      }),
      async (services, asked) => {
        let log = []
        const injectables = services.map(({ lifetime, wanted, kind, fails }, key) => {
          class Service {
            constructor(...deps) {
              if (fails) throw new Error(`${key} failed`)
              this.id = log.push(`${key}(${deps.map(({ id }) => id)})`)
            }
          }
          function* generator(...deps) {
            yield new Service(...deps)
            log.push(`close ${key}`)
          }
          const targets = {
            class: Service,
            async: async (...deps) => new Service(...(await deps)),
            promise: (...deps) => Promise.resolve(new Service(...deps)),
            generator,
            async *asyncGenerator(...deps) {
              yield* generator(...deps)
            },
          }
          const deps = key === 0 ? [] : wanted.map((n) => n % key)
          const shared = deps.filter((dep) => services[dep].lifetime === 'scoped' || key < 6)
          return factory(targets[kind], { as: `${key}`, lifetime, deps: shared.map(String) })
        })
        const container = createContainer({ injectables, onError: ({ message }) => log.push(message) })
        const request = async (scope) => {
          log = []
          const ask = async ([method, n]) => (await scope[method](`${n % services.length}`)).id
          const outcomes = await Promise.allSettled(asked.map(ask))
          log.push(outcomes.map(({ value, reason }) => value ?? reason.message))
          return log
        }
        const cold = await container.scope(request)
        expect(await repeat(container, request)).toEqual(cold)
      },
    )
    await fc.assert(property, { seed: 11, numRuns: 60 })
  })

  it('sees in which scopes a hot class takes a transaction through injected()', async () => {
    const Tx = token('Tx')
    let writes = false
    class UnitOfWork {
      tx = writes && injected(Tx)
    }
    const container = createContainer({
      injectables: [
        factory(UnitOfWork, scoped),
        factory(() => ({}), { as: Tx, ...scoped, close: 'before-response' }),
      ],
    })
    const isBuiltAnew = async (scope) =>
      scope.get(UnitOfWork) !== (await scope.unit((unit) => unit.get(UnitOfWork)))
    expect(await repeat(container, isBuiltAnew)).toBe(false)
    writes = true
    expect(await container.scope(isBuiltAnew)).toBe(true)
    writes = false
    expect(await container.scope(isBuiltAnew)).toBe(false)
  })

  it('still disposes an instance that differs from those before it', async () => {
    let count = 0
    const disposed = []
    class Sometimes {
      constructor() {
        if (++count === 41) this[Symbol.asyncDispose] = async () => disposed.push(count)
      }
    }
    await repeat(createContainer({ injectables: [factory(Sometimes, scoped)] }), (scope) =>
      scope.get(Sometimes),
    )
    expect(disposed).toEqual([41])
  })

  it("still disposes a factory's value that differs from those before it, and leaves a generator's to it", async () => {
    let count = 0
    const disposed = []
    const sometimes = (name) => (count === 41 ? { [Symbol.dispose]: () => disposed.push(name) } : {})
    function* yielded() {
      count++
      yield sometimes('yielded')
    }
    const container = createContainer({
      injectables: [
        factory(yielded, { as: 'yielded', ...scoped }),
        factory((value) => value, { as: 'handedOn', deps: ['yielded'], ...scoped }),
        factory(() => sometimes('made'), { as: 'made', deps: ['handedOn'], ...scoped }),
      ],
    })
    await repeat(container, (scope) => scope.get('made'))
    expect(disposed).toEqual(['made'])
  })

  it('still follows what a scope is given, descriptors, the ambient scope and overrides', async () => {
    const User = scopeToken('User')
    class Leaf {}
    class Root {
      scope = currentScope()
      constructor(...args) {
        this.args = args
      }
    }
    const root = factory(Root, { deps: [Leaf, optional(User), all(Leaf), lazy(Leaf)], ...scoped })
    const container = createContainer({ injectables: [root, factory(Leaf, scoped)] })
    await repeat(container, (scope) => scope.get(Root))
    const scope = container.openScope()
    scope.set(Leaf, undefined)
    scope.set(User, 'ada')
    const { args, scope: seen } = scope.get(Root)
    expect([...args.slice(0, 3), args[3](), seen === scope]).toEqual([
      undefined,
      'ada',
      [undefined],
      undefined,
      true,
    ])
    container.override(Leaf, 'fake', () => expect(container.openScope().get(Root).args[0]).toBe('fake'))
    await scope.close()
    refusal('SCOPE_CLOSED', () => scope.get(Root))
  })

  it('does not mistake a build in flight for a value when it turns hot just then', async () => {
    class Step {
      constructor(below) {
        this.below = below
      }
    }
    const chain = Array.from({ length: 20 }, (_, n) =>
      factory(Step, { as: `${n + 1}`, deps: [`${n}`], ...scoped }),
    )
    // This runs as soon as the singleton is built, while the chain above it in another scope has yet to be.
    const meanwhile = (_pool) => {
      for (let round = 0; round < 40; round++) container.openScope().get('20')
      return refusal('ASYNC_DEPENDENCY', () => waiting.get('20'))
    }
    const container = createContainer({
      injectables: [
        chain,
        factory(async () => setImmediate('pool'), { as: '0', lazy: true }),
        factory(meanwhile, { as: 'meanwhile', deps: ['0'], ...scoped }),
      ],
    })
    const turningHot = container.openScope().getAsync('meanwhile')
    const waiting = container.openScope()
    const first = waiting.getAsync('20')
    await turningHot
    expect(await first).toBe(waiting.get('20'))
  })

  it('gives a hot handler of singletons the same values, until one is overridden', async () => {
    class Clock {}
    const container = createContainer({ injectables: [Clock], config: { port: 1 } })
    const handler = inject([Clock, config('port'), optional('none', 2)], (clock, port, none) => [
      clock,
      port,
      none,
    ])
    expect(await repeat(container, handler)).toStrictEqual([container.get(Clock), 1, 2])
    container.override(Clock, 'fake', () => expect(container.run(handler)[0]).toBe('fake'))
  })
})

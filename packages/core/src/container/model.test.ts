import { setImmediate } from 'node:timers/promises'
import * as fc from 'fast-check'
import { expect, it, vi } from 'vitest'
import { Container, createContainer, currentScope, factory, injected, worker } from '../index.ts'
import { isolate } from '../testing/index.ts'

// Random graphs and random histories, run on real containers and on a model small enough to check by eye.

const SIZE = 7
const index = fc.nat(SIZE - 1)
const service = fc.record({
  lifetime: fc.constantFrom('singleton', 'scoped', 'transient'),
  kind: fc.constantFrom(
    'class',
    'function',
    'async',
    'promise',
    'generator',
    'async generator',
    'disposable',
  ),
  wanted: fc.array(index, { maxLength: 3 }),
  ticks: fc.nat(2),
  cleanupThrows: fc.nat(7).map((n) => n === 0),
})
const side = fc.constantFrom('parent', 'child')
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({ side, keys: fc.array(index, { maxLength: 4 }), throws: fc.boolean() }),
  },
  fc.record({ override: index }),
  fc.record({ restore: fc.nat(3) }),
)
const world = fc.record({
  services: fc.array(service, { minLength: SIZE, maxLength: SIZE }),
  relisted: fc.uniqueArray(index, { maxLength: 3 }),
  steps: fc.array(step, { minLength: 3, maxLength: 12 }),
})
const options = { seed: 20261220, numRuns: 400 }
const isResource = ({ kind }) => kind.endsWith('generator') || kind === 'disposable'

/** Makes a drawn graph valid: edges point backwards, and no singleton holds anything scoped. */
function valid(drawn) {
  const services = []
  for (const [key, each] of drawn.entries()) {
    const deps = each.wanted.filter(
      (dep) => dep < key && !(each.lifetime === 'singleton' && services[dep].scoped),
    )
    services.push({
      ...each,
      key,
      deps,
      scoped: each.lifetime === 'scoped' || deps.some((dep) => services[dep].scoped),
    })
  }
  return services
}

/** Real providers, which record every object that they build, and how it is closed. */
function instrument(shouldFail = () => false) {
  const record = { built: [], closed: [], errors: [], faults: [] }
  const open = (spec, deps) => {
    if (shouldFail(spec.key)) throw new Error('factory')
    if (deps.some((dep) => dep.closed)) record.faults.push(`${spec.key} was given something closed`)
    const object = { key: spec.key, spec, deps }
    record.built.push(object)
    return object
  }
  const close = (object, outcome) => {
    if (object.closed) record.faults.push(`${object.key} closed twice`)
    if (below(object).some(({ closed }) => closed)) record.faults.push(`${object.key} outlived a dependency`)
    object.closed = outcome
    record.closed.push(object)
    if (object.spec.cleanupThrows) throw new Error('cleanup')
  }
  const provide = (spec) => {
    const pause = async () => {
      for (let tick = 0; tick < spec.ticks; tick++) await setImmediate()
    }
    function* generator(...deps) {
      const object = open(spec, deps)
      let outcome = 'failure'
      try {
        yield object
        outcome = 'success'
      } finally {
        close(object, outcome)
      }
    }
    const target = {
      class: class {
        constructor(...deps) {
          // biome-ignore lint/correctness/noConstructorReturn: every kind has to give the same sort of object
          return open(spec, deps)
        }
      },
      function: (...deps) => open(spec, deps),
      async: async (...deps) => pause().then(() => open(spec, deps)),
      promise: (...deps) => pause().then(() => open(spec, deps)),
      generator,
      async *'async generator'(...deps) {
        await pause()
        yield* generator(...deps)
      },
      disposable(...deps) {
        const object = open(spec, deps)
        return Object.assign(object, {
          [Symbol.asyncDispose]: () => pause().then(() => close(object, 'disposed')),
        })
      },
    }[spec.kind]
    if (spec.hidesDeps) {
      async function* hiding() {
        const source = ambientResolver()
        await pause()
        yield* generator(...(await Promise.all(spec.deps.map((dep) => source.getAsync(`${dep}`)))))
      }
      return factory(hiding, { as: `${spec.key}`, lifetime: spec.scoped ? 'scoped' : spec.lifetime })
    }
    const { key, deps, lifetime, when } = spec
    return factory(target, { as: `${key}`, deps: deps.map(String), lifetime, when })
  }
  return { record, provide }
}

function ambientResolver() {
  try {
    return currentScope()
  } catch {
    return injected(Container)
  }
}

const below = (object) => object.deps.flatMap((dep) => [dep, ...below(dep)])

function containers(services, relisted, { record, provide }) {
  const parent = createContainer({
    injectables: services.map(provide),
    onError: (error) => record.errors.push(error),
  })
  return { parent, child: parent.child({ injectables: relisted.map((key) => provide(services[key])) }) }
}

/** What should be built and shared. An object's `owner` is the scope or container that must close it. */
function model(services, relisted) {
  const state = { built: [], overrides: [] }
  const singletons = new Map()
  const homeOf = (key, side) =>
    services[key].lifetime === 'singleton' && !relisted.includes(key) ? 'parent' : side
  const fakeFor = (key, side) =>
    side === 'child' && relisted.includes(key)
      ? undefined
      : state.overrides.findLast((each) => each.key === key)
  const fakesIn = (key, side) => {
    const fake = fakeFor(key, side)
    return fake ? [fake] : services[key].deps.flatMap((dep) => fakesIn(dep, homeOf(key, side)))
  }
  const variant = (key, side) =>
    fakeFor(key, side)?.id ?? `${key}(${services[key].deps.map((dep) => variant(dep, homeOf(key, side)))})`

  state.get = (key, side, scope) => {
    const fake = fakeFor(key, side)
    if (fake) return fake
    const { lifetime, deps } = services[key]
    const home = homeOf(key, side)
    const owner = lifetime === 'singleton' ? { side: home, fakes: fakesIn(key, side) } : scope
    const cache = { singleton: singletons, scoped: scope.cache, transient: new Map() }[lifetime]
    const id = `${home} ${variant(key, side)}`
    if (!cache.has(id)) {
      cache.set(id, { key, owner, deps: deps.map((dep) => state.get(dep, home, owner)) })
      state.built.push(cache.get(id))
    }
    return cache.get(id)
  }
  return state
}

/** Pairs real objects with the model's, one to one, so that both must share exactly the same things. */
function pair(pairs, real, expected) {
  expect(real.key).toBe(expected.key)
  expect(
    [pairs.get(real) ?? expected, pairs.get(expected) ?? real].map((each, n) => each === [expected, real][n]),
  ).toEqual([true, true])
  pairs.set(real, expected).set(expected, real)
  for (const [position, dep] of expected.deps.entries()) pair(pairs, real.deps[position], dep)
}

it('builds, shares and closes what the model does, through scopes, a child and overrides', async () => {
  const property = fc.asyncProperty(world, async ({ services: drawn, relisted, steps }) => {
    const services = valid(drawn)
    const tools = instrument()
    const { record } = tools
    const real = containers(services, relisted, tools)
    const expected = model(services, relisted)
    const pairs = new Map()
    const handles = new Map()
    const toCaller = (error) => error.message === 'cleanup' && record.errors.push(error)

    const closesNow = async (action, isDue, outcome) => {
      const before = record.closed.length
      const earlier = new Set(record.closed)
      await action()
      const due = record.built.filter(
        (object) => isResource(object.spec) && !earlier.has(object) && isDue(pairs.get(object).owner),
      )
      const closed = record.closed.slice(before)
      expect(new Set(closed)).toEqual(new Set(due))
      for (const object of closed)
        expect(object.closed).toBe(object.spec.kind === 'disposable' ? 'disposed' : outcome)
      // Within one owner, the last to open is the first to close.
      const sideOf = (object) => pairs.get(object).owner.side
      const order = (objects, side) =>
        objects.filter((object) => sideOf(object) === side).map((object) => due.indexOf(object))
      const immediate = closed.filter(({ spec }) => spec.kind !== 'async generator')
      for (const side of [undefined, 'parent', 'child']) {
        expect(order(immediate, side)).toEqual(order(immediate, side).sort((a, b) => b - a))
      }
    }

    for (const [id, each] of steps.entries()) {
      if ('override' in each) {
        const fake = { id: `fake${id}`, key: each.override, deps: [] }
        expected.overrides.push(fake)
        handles.set(fake, real.parent.override(`${fake.key}`, fake))
      } else if ('restore' in each) {
        const [fake] = expected.overrides.splice(each.restore % expected.overrides.length, 1)
        if (fake) await closesNow(handles.get(fake).restore, ({ fakes }) => fakes?.includes(fake), 'success')
      } else {
        const modelScope = { cache: new Map() }
        const scope = real[each.side].openScope()
        const values = await Promise.all(each.keys.map((key) => scope.getAsync(`${key}`)))
        for (const [position, key] of each.keys.entries())
          pair(pairs, values[position], expected.get(key, each.side, modelScope))
        expect(record.built).toHaveLength(expected.built.length)
        const close = () => scope.close(each.throws ? new Error('request') : undefined).catch(toCaller)
        await closesNow(close, (owner) => owner === modelScope, each.throws ? 'failure' : 'success')
      }
    }
    await closesNow(
      () => real.child.close().catch(toCaller),
      ({ side }) => side === 'child',
      'success',
    )
    await closesNow(
      () => real.parent.close().catch(toCaller),
      () => true,
      'success',
    )
    expect(record.faults).toEqual([])
    expect(record.errors).toHaveLength(record.closed.filter(({ spec }) => spec.cleanupThrows).length)
  })
  await fc.assert(property, options)
})

it('closes all that it opened, once and in order, when factories fail under concurrent scopes', async () => {
  let failures = 0
  const property = fc.asyncProperty(
    world,
    fc.array(fc.nat(30)),
    async ({ services, relisted, steps }, failing) => {
      let calls = 0
      const tools = instrument(() => failing.includes(calls++))
      const { parent, child } = containers(valid(services), relisted, tools)
      const requests = steps
        .filter(({ keys }) => keys)
        .map(({ side, keys }) =>
          ({ parent, child })[side].scope((scope) =>
            Promise.all(keys.map((key) => scope.getAsync(`${key}`))),
          ),
        )
      const outcomes = await Promise.allSettled([...requests, parent.close()])
      const reasons = outcomes.flatMap(({ reason }) => reason?.message ?? [])
      failures += reasons.filter((reason) => reason === 'factory').length

      const { built, faults } = tools.record
      expect(reasons.filter((reason) => reason !== 'factory' && reason !== 'cleanup')).toEqual([])
      expect([faults, built.filter(({ spec, closed }) => isResource(spec) && !closed)]).toEqual([[], []])
      const singletons = built.filter(
        ({ spec }) => spec.lifetime === 'singleton' && !relisted.includes(spec.key),
      )
      expect(new Set(singletons.map(({ key }) => key)).size).toBe(singletons.length)
    },
  )
  await fc.assert(property, options)
  expect(failures).toBeGreaterThan(100)
})

// Below, nothing is awaited unless the history says so: scopes stay open while overrides end, starts fail, and
// children are made. Some services take their dependencies while they are built, and don't declare them.

const connectedService = fc
  .tuple(service, fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }), fc.boolean())
  .map(([spec, more, single]) => ({
    ...spec,
    wanted: [...spec.wanted, ...more],
    lifetime: single ? 'singleton' : spec.lifetime,
  }))
const slot = fc.nat(3)
const event = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      do: fc.constant('use'),
      slot,
      key: fc.integer({ min: 2, max: SIZE - 1 }),
      awaited: fc.boolean(),
    }),
  },
  { weight: 3, arbitrary: fc.record({ do: fc.constant('override'), slot, key: fc.nat(2) }) },
  { weight: 2, arbitrary: fc.record({ do: fc.constant('restore'), slot }) },
  fc.record({ do: fc.constantFrom('end scope', 'start', 'failing start', 'new child', 'wait'), slot }),
  fc.record({ do: fc.constant('isolate'), slot, key: index, asked: index }),
)
const history = fc.record({
  drawn: fc.array(connectedService, { minLength: SIZE, maxLength: SIZE }),
  hiding: fc.uniqueArray(index, { maxLength: 4 }),
  events: fc.array(event, { minLength: 5, maxLength: 25, size: 'max' }),
  ticksIntoClose: fc.nat(6),
})

const withHidden = (drawn, hiding) =>
  valid(drawn).map((spec) =>
    hiding.includes(spec.key) ? { ...spec, kind: 'async generator', hidesDeps: true } : spec,
  )

it('closes dependents first, and everything once, however scopes, overrides, starts and children interleave', async () => {
  const seen = { 'closed early': 0, 'failed starts': 0, 'refused children': 0, 'late children': 0 }
  const property = fc.asyncProperty(history, async ({ drawn, hiding, events, ticksIntoClose }) => {
    const services = withHidden(drawn, hiding)
    const { record, provide } = instrument()
    let failStart = false
    const gate = factory(() => failStart && Promise.reject(new Error('start')), {
      as: 'gate',
      lifetime: 'singleton',
    })
    const onError = (error) => record.errors.push(error)
    const parent = createContainer({ injectables: [services.map(provide), gate], onError })
    const owners = [parent, parent.child(), parent.child().child(), parent]
    const [scopes, handles, work] = [[], [], []]
    const track = (promise) => work.push(Promise.resolve(promise).catch(onError))

    const actions = {
      use({ slot, key, awaited }) {
        scopes[slot] ??= owners[slot].openScope()
        track(scopes[slot].getAsync(`${key}`))
        return awaited && work.at(-1)
      },
      'end scope'({ slot }) {
        track(scopes[slot]?.close())
        scopes[slot] = undefined
      },
      override: ({ slot, key }) => handles.push(owners[slot].override(`${key}`, { key, deps: [] })),
      restore: ({ slot }) => track(handles.splice(slot % handles.length, 1)[0]?.restore()),
      start: ({ slot }) => track(owners[slot].start()),
      async 'failing start'() {
        failStart = true
        await parent.start().catch(() => seen['failed starts']++)
        failStart = false
      },
      'new child'({ slot }) {
        owners[1] = owners[slot].child({ injectables: [provide(services[SIZE - 1])] })
      },
      wait: () => setImmediate(),
      isolate({ slot, key, asked }) {
        const test = () => {
          parent.override(`${key}`, { key, deps: [] })
          return owners[slot].scope((scope) => scope.getAsync(`${asked}`))
        }
        track(isolate(parent, test))
      },
    }
    for (const each of events) await actions[each.do](each)
    seen['closed early'] += record.closed.filter(({ spec }) => spec.lifetime === 'singleton').length

    track(parent.close())
    for (const slot of scopes.keys()) actions['end scope']({ slot })
    for (let tick = 0; tick < ticksIntoClose; tick++) await setImmediate()
    try {
      track(parent.child({ injectables: services.map(provide) }).start())
      seen['late children']++
    } catch (error) {
      expect(error.code).toBe('CONTAINER_CLOSED')
      seen['refused children']++
    }
    await Promise.all(work)

    expect(record.faults).toEqual([])
    expect(record.built.filter(({ spec, closed }) => isResource(spec) && !closed)).toEqual([])
    const isExpected = ({ message, code }) =>
      ['cleanup', 'start'].includes(message) || code === 'CONTAINER_CLOSED'
    expect(record.errors.filter((error) => !isExpected(error))).toEqual([])
  })
  // These histories override outside of isolated tests on purpose.
  const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  await fc.assert(property, options).finally(() => warning.mockRestore())
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(20)
})

it("gives each isolated test its own fakes and nobody else's, and builds what they share once", async () => {
  const tests = fc.array(
    fc.record({ faked: fc.uniqueArray(index, { maxLength: 2 }), asked: index, child: fc.boolean() }),
    { minLength: 2, maxLength: 5 },
  )
  const property = fc.asyncProperty(history, tests, async ({ drawn, hiding }, drawnTests) => {
    const services = withHidden(drawn, hiding).map((spec) => ({ ...spec, cleanupThrows: false }))
    const { record, provide } = instrument()
    const parent = createContainer({ injectables: services.map(provide) })
    const tenant = parent.child()
    const shape = ({ key, deps, test }) => test ?? [key, deps.map(shape)]
    await Promise.all(
      drawnTests.map(({ faked, asked, child }, test) =>
        isolate(parent, async () => {
          for (const key of faked) parent.override(`${key}`, { test, deps: [] })
          const expected = (key) => (faked.includes(key) ? test : [key, services[key].deps.map(expected)])
          const value = await (child ? tenant : parent).scope((scope) => scope.getAsync(`${asked}`))
          expect(shape(value)).toEqual(expected(asked))
        }),
      ),
    )
    const singletons = record.built.filter(({ spec }) => spec.lifetime === 'singleton')
    expect(new Set(singletons.map((object) => JSON.stringify(shape(object)))).size).toBe(singletons.length)
    for (const object of singletons.filter(({ spec }) => isResource(spec))) {
      expect(Boolean(object.closed)).toBe(below(object).some((dep) => 'test' in dep))
    }
    await parent.close()
    expect(record.faults).toEqual([])
  })
  await fc.assert(property, options)
})

it('runs the workers that are on, on the providers that are on, between the first build and the first cleanup', async () => {
  const seen = { refused: 0, 'failed starts': 0, 'last jobs': 0 }
  const on = fc.nat(5).map((n) => n > 0)
  const drawnWorkers = fc.array(
    fc.record({ on, wanted: index, job: index, ticks: fc.nat(2), fails: fc.nat(7).map((n) => n === 0) }),
    { minLength: 1, maxLength: 3 },
  )
  const switches = fc.record({
    off: fc.uniqueArray(index, { maxLength: 1 }),
    faked: index,
    hasFake: fc.boolean(),
  })
  const property = fc.asyncProperty(
    history,
    drawnWorkers,
    switches,
    async ({ drawn }, specs, { off, faked, hasFake }) => {
      const services = valid(drawn).map((spec) => ({ ...spec, cleanupThrows: false }))
      const { record, provide } = instrument()
      const log = []
      const isOn = (key) => !off.includes(key)
      const singletons = services.filter(({ key, lifetime }) => isOn(key) && lifetime === 'singleton')
      const workers = specs.map((spec, id) => {
        const deps = services[spec.wanted].scoped ? [] : [spec.wanted]
        async function* work(container, ...given) {
          const built = new Set(record.built.map(({ key }) => key))
          if (!hasFake && !singletons.every(({ key }) => built.has(key)))
            record.faults.push(`${id} started early`)
          if (spec.fails) throw new Error('start')
          log.push(`start ${id}`)
          yield
          for (let tick = 0; tick < spec.ticks; tick++) await setImmediate()
          if (isOn(spec.job)) await container.scope((scope) => scope.getAsync(`${spec.job}`))
          seen['last jobs']++
          if (given.flatMap((each) => [each, ...below(each)]).some(({ closed }) => closed))
            record.faults.push(`${id} outlived a dependency`)
          log.push(`stop ${id}`)
        }
        const options = { deps: [Container, ...deps.map(String)], when: (config) => config.workers[id] }
        return { ...spec, id, deps, provider: worker(work, options) }
      })
      const create = () =>
        createContainer({
          injectables: [
            workers.map(({ provider }) => provider),
            services.map((spec) => provide({ ...spec, when: (config) => !config.off.includes(spec.key) })),
          ],
          config: { off, workers: specs.map(({ on }) => on) },
          onError: (error) => record.errors.push(error),
        })

      const running = workers.filter(({ on }) => on)
      if ([...services.filter(({ key }) => isOn(key)), ...running].some(({ deps }) => !deps.every(isOn))) {
        expect(create).toThrow(new RegExp(`needs '${off[0]}'.* is off`, 's'))
        return void seen.refused++
      }
      const container = create()
      const fake = hasFake && isOn(faked) && container.override(`${faked}`, { deps: [] })
      const failing = running.findIndex(({ fails }) => fails)
      expect(await container.start().catch(({ message }) => message)).toBe(failing < 0 ? undefined : 'start')
      if (failing >= 0) seen['failed starts']++
      if (fake) await fake.restore()
      await container.close()

      const ids = running.slice(0, failing < 0 ? undefined : failing).map(({ id }) => id)
      expect(log).toEqual([...ids.map((id) => `start ${id}`), ...ids.reverse().map((id) => `stop ${id}`)])
      expect([record.faults, record.errors]).toEqual([[], []])
      expect(
        record.built.filter(({ key, spec, closed }) => !isOn(key) || (isResource(spec) && !closed)),
      ).toEqual([])
    },
  )
  await fc.assert(property, options)
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(20)
})

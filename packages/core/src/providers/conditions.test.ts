import { describe, expect, it, vi } from 'vitest'
import { z } from 'zod'
import { refusal } from '../fixtures/support.ts'
import {
  all,
  config,
  createContainer,
  decorate,
  describeGraph,
  factory,
  injectable,
  instance,
  named,
  optional,
  scopeToken,
  token,
  worker,
} from '../index.ts'

const Mailer = token('Mailer')
const when = (wanted) => (config) => config.mail === wanted
class Smtp {}
class Printed {}
const mailers = [
  factory(Smtp, { as: Mailer, deps: [config('smtp.host')], when: when('smtp') }),
  factory(Printed, { as: Mailer, when: when('log') }),
]
const make = (mail, ...more) => createContainer({ injectables: [mailers, more], config: { mail } })

describe('when', () => {
  it('leaves out a provider that is off, and does not demand its config', () => {
    const container = make('log')
    expect(container.get(all(Mailer))).toEqual([expect.any(Printed)])
    expect(container.get(optional(Smtp))).toBeUndefined()
    refusal('MISSING_CONFIG', () => make('smtp'))
  })

  it('names what is off where it is missed, in a child too', () => {
    const container = make('post', named({ backup: factory(() => 1, { when: when('log') }) }))
    expect(refusal('MISSING_DEPENDENCY', () => container.child().get(Mailer)).message).toContain(
      'Smtp and Printed are off, as the `when` of each is false',
    )
    expect(refusal('MISSING_DEPENDENCY', () => container.get('backup')).message).toContain('is off')
    const wrapped = decorate(Smtp, (inner) => inner)
    expect(refusal('MISSING_DEPENDENCY', () => make('log', wrapped)).message).toContain('Smtp is off')
  })

  it.each(['log', 'post'])(
    'is an option of instances, scope tokens, decorators and workers (%s)',
    async (mail) => {
      const options = { when: when('log') }
      const start = vi.fn(function* () {
        yield
      })
      const container = make(
        mail,
        instance('url', 'pg:', options),
        scopeToken(token('User'), options),
        instance('n', 1),
        decorate('n', (n) => n + 1, options),
        worker(() => start(), options),
      )
      await container.start()
      const isOn = mail === 'log'
      expect([container.has('url'), container.get('n') === 2, start.mock.calls.length === 1]).toEqual([
        isOn,
        isOn,
        isOn,
      ])
    },
  )

  it('is asked once, of the config as the schema gave it', () => {
    const ask = vi.fn(({ on }) => on)
    const container = createContainer({
      injectables: [factory(Printed, { when: ask })],
      configSchema: z.object({ on: z.stringbool() }),
      config: { on: 'true' },
    })
    container.override(config('on'), false)
    expect(container.child({ config: { on: 'false' } }).has(Printed)).toBe(true)
    expect(ask.mock.calls).toEqual([[{ on: true }]])
  })

  it('is not asked of a config that has failed its schema', () => {
    const injectables = [factory(Printed, { when: ({ mail }) => mail.kind === 'log' })]
    refusal('INVALID_CONFIG', () =>
      createContainer({ injectables, configSchema: z.object({ mail: z.object({}) }) }),
    )
  })

  it.each([() => 'hunter2', () => undefined, async () => true, false])(
    'refuses %s, and prints no value',
    (when) => {
      const { message } = refusal('INVALID_PROVIDER', () =>
        createContainer({ injectables: [factory(Printed, { when })] }),
      )
      expect(message).toContain('The `when` of Printed')
      expect(message).not.toContain('hunter2')
    },
  )

  it('holds under autowire, whether the class was listed or not', () => {
    class Marked {}
    class Listed {}
    injectable({ when: when('smtp') })(Marked)
    injectable(Listed)
    const has = (mail) => {
      const injectables = [factory(Listed, { when: when('smtp') })]
      const child = createContainer({ injectables, autowire: true, config: { mail } }).child()
      return [child.has(Marked), child.has(Listed)]
    }
    expect([has('smtp'), has('log')]).toEqual([
      [true, true],
      [false, false],
    ])
  })

  it('shows in describeGraph, beside the workers', () => {
    function* consume() {
      yield
    }
    const workers = [worker(consume, { deps: [Mailer] }), worker(consume, { when: when('smtp') })]
    const graph = describeGraph(make('log', workers))
    expect(graph.workers).toMatchObject([{ name: 'consume', dependencies: [{ service: 0 }] }])
    expect(graph.services.map(({ name }) => name)).toEqual(['Printed'])
    expect(graph.off).toEqual([
      { kind: 'provider', name: 'Smtp' },
      { kind: 'worker', name: 'consume' },
    ])
  })

  it('skips false in a list', () => {
    expect(createContainer({ injectables: [false, [false, Printed]] }).has(Printed)).toBe(true)
  })
})

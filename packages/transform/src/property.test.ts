import * as fc from 'fast-check'
import { transformSync } from 'oxc-transform'
import { expect, test } from 'vitest'
import { run } from './fixtures/project.ts'
import { transform } from './index.ts'

/** One thing, as it is written for the transform and in the explicit form. `$` stands for a key. */
type Spelling = readonly [typed: string, explicit: string]

const KEYS: Spelling[] = [
  ['Local', 'Local'],
  ['Plain', 'keys.Plain'],
  ['Renamed', 'keys.Plain'],
  ['Default', 'keys.default'],
  ['types.Face', 'keys.Face'],
  ['Alias', 'keys.Face'],
]

const NEEDS: Spelling[] = [
  ['$', '$'],
  ['$ | null', 'optional($, null)'],
  ["Injected<$, 'second'>", "qualified($, 'second')"],
  ["Injected<$, 'absent'> | undefined", "optional(qualified($, 'absent'))"],
  ['$[]', 'all($)'],
  ['Map<string, $>', 'byQualifier($)'],
  ['Lazy<$>', 'lazy($)'],
  ['Lazy<Array<$>>', 'lazy(all($))'],
  ["Config<'db.port', number>", "config('db.port')"],
  ['unknown', "'NAME'"],
]

/** Each declares `USE`, a function from the container to the injected values. */
const PROVIDERS = [
  '@injectable class X { constructor(PARAMS) { this.seen = VALUES } }; const X_ = X, USE = (c) => c.get(X).seen',
  'class B { constructor(PARAMS) { this.seen = VALUES } }\n@injectable()\nclass X extends B {}\nconst X_ = X, USE = (c) => c.get(X).seen',
  'class X { constructor(PARAMS) { this.seen = VALUES } }; const X_ = factory(X), USE = (c) => c.get(X).seen',
  'class X {}; const X_ = factory((PARAMS): X => VALUES), USE = (c) => c.get(X)',
  'class X {}; const X_ = factory(B, {}), USE = (c) => c.getAsync(X); async function* B(PARAMS): AsyncGenerator<X> { yield VALUES }',
]
const FUNCTIONS = [
  'const X = (own, PARAMS) => VALUES',
  'const X = async function B(own, PARAMS) { return VALUES }',
  'const X = B; function B(this: void, own, PARAMS) { return VALUES }',
  'class B { f(own, PARAMS) { return VALUES } }; const X = new B().f',
  'class B { static async f(own, PARAMS) { return VALUES } }; const X = B.f',
  'const { X } = { X(own, PARAMS) { return VALUES } }',
  'const X = ((fn) => fn)((own, DEFAULTS) => VALUES)',
]
const LAYOUTS: ((source: string) => string)[] = [
  (source) => source,
  (source) => `\ufeff${source.replaceAll('\n', '\r\n')}`,
  (source) => `#!/usr/bin/env node\n'use strict' // 😀\n${source}`,
  (source) => source.replaceAll(', ', ', /* é */\n'),
]

const KEYS_FILE = `import { token } from '@wireup/core'
  export class Plain {}
  export default class {}
  export interface Face {}
  export const Face = token<Face>('Face')`

const parameter = fc.tuple(fc.constantFrom(...NEEDS), fc.constantFrom(...KEYS))
const consumer = fc.record({
  template: fc.constantFrom(...PROVIDERS, ...FUNCTIONS),
  parameters: fc.array(parameter, { minLength: 1, maxLength: 4 }),
})
type Consumer = typeof consumer extends fc.Arbitrary<infer T> ? T : never

function spell({ template, parameters }: Consumer, index: number): Spelling {
  const isFunction = FUNCTIONS.includes(template)
  const names = parameters.map((_, position) => `p${position}`)
  const [types = [], deps] = [0, 1].map((side) =>
    parameters.map(([need, key], position) =>
      need[side]?.replace('$', key[side] ?? '').replace('NAME', `p${position}`),
    ),
  )
  const declare = (write: (type?: string) => string) =>
    names.map((name, i) => `${name}: ${write(types[i])}`).join(', ')
  const typed = template + (isFunction ? "; const X_ = [], USE = () => X('own', 'next')" : '')
  const explicit = isFunction
    ? `const X_ = [], USE = () => inject([${deps}], (own, ${names}) => VALUES)('own', 'next')`
    : `const X_ = factory((${names}) => VALUES, { as: 'X', deps: [${deps}] }), USE = (c) => c.get('X')`
  const fill = (code: string) =>
    code
      .replace('PARAMS', () => declare((type) => (isFunction ? `Injected<${type}>` : `${type}`)))
      .replace('DEFAULTS', () => declare((type) => `${type} = injected()`))
      .replace('VALUES', `[${isFunction ? 'own, ' : ''}${names.join(', ')}]`)
      .replace(/\b(X_|X|B|USE)\b/g, `$1${index}`)
  return [fill(typed), fill(explicit)]
}

function program(declarations: string[]): string {
  const each = (name: string) => declarations.map((_, index) => name + index).join(', ')
  return `import { all, byQualifier, type Config, config, createContainer, factory, type Injected, inject, injectable,
      injected, instance, type Lazy, lazy, optional, qualified } from '@wireup/core'
    import type { Plain as Renamed } from './keys.js'
    import Default, { Plain, type Face } from './keys'
    import type * as types from './keys.ts'
    import * as keys from './keys.ts'
    type Alias = Face
    class Local {}
    ${declarations.join('\n')}
    const values = [Local, keys.Plain, keys.default, keys.Face].map((key, index) => [
      instance(key, 'first' + index),
      factory(() => 'second' + index, { as: key, qualifier: 'second', deps: [] }),
    ])
    const names = [0, 1, 2, 3].map((index) => instance('p' + index, index))
    const container = createContainer({ injectables: [values, names, ${each('X_')}], config: { db: { port: 80 } } })
    export const result = container.run(() => Promise.all([${each('USE')}].map(async (use) =>
      (await use(container)).map((value) => (typeof value === 'function' ? { lazy: value() } : value)))))`
}

test('any mix of forms gives what the explicit form gives, and a second pass changes nothing', async () => {
  const file = fc.record({
    consumers: fc.array(consumer, { minLength: 1, maxLength: 5 }),
    layout: fc.constantFrom(...LAYOUTS),
    type: fc.constantFrom('module', 'commonjs'),
  })
  const property = fc.asyncProperty(file, async ({ consumers, layout, type }) => {
    const spellings = consumers.map(spell)
    const typed = layout(program(spellings.map(([code]) => code)))
    const actual = await run({
      'package.json': `{ "type": "${type}" }`,
      'keys.ts': KEYS_FILE,
      'main.ts': typed,
    })
    // The loader doesn't transform JavaScript in node_modules.
    const strip = (code: string) => transformSync('a.ts', code).code.replace('keys.ts', 'keys.mjs')
    const explicit = {
      'node_modules/a/keys.mjs': strip(KEYS_FILE),
      'node_modules/a/main.mjs': strip(program(spellings.map(([, code]) => code))),
    }
    expect(actual).toStrictEqual(await run(explicit, 'node_modules/a/main.mjs'))

    const once = transform(typed, 'main.ts')?.code ?? ''
    expect(once).not.toBe('')
    expect(transform(once, 'main.ts')).toBeUndefined()
    expect(transform(transformSync('main.ts', once).code, 'main.js')).toBeUndefined()
  })
  await fc.assert(property, { seed: 5, numRuns: 120 })
})

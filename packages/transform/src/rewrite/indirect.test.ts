import { expect, test } from 'vitest'
import { run } from '../fixtures/project.ts'

const FILES = {
  'types.ts': `export interface Mailer {}
    export interface Sender {}
    export const Mailing = <B extends new (...args: any[]) => object>(base: B) => class extends base implements Mailer {}`,
  'far.ts': "import type { Mailer } from './types.ts'\nexport class Far implements Mailer {}",
  'more.ts':
    "import type { Mailer } from './types.ts'\ndeclare module './types.ts' { interface Sender extends Mailer {} }",
}

/** What `User` gets and the warnings, then the same under `strict`. */
function outcomes(list: string, before = '') {
  return run({
    ...FILES,
    'main.ts': `import { createContainer, factory, injectable, instance, named, token } from '@wireup/core'
      import { Far } from './far.ts'
      import { type Mailer, Mailing, type Sender } from './types.ts'
      class Direct implements Mailer {}
      class Near implements Mailer { static create(): Near { return new Near() }
        static mailer(): Mailer { return new Near() } }
      class Nearer extends Near {}
      class Mixed extends Mailing(class {}) {}
      class Both extends Mailing(class {}) implements Mailer {}
      @injectable class Marked implements Mailer {}
      class Heir extends Mailing(Marked) {}
      class Merged implements Sender {}
      class User { got: unknown; constructor(mailer: Mailer) { this.got = mailer.constructor.name } }
      const isOn = Date.now() > 0
      const table = { near: Near, far: Far }
      const more = () => [Far]
      ${before}
      export const result = [false, true].map((strict) => {
        const { emitWarning } = process
        const warnings: string[] = []
        process.emitWarning = (message) => void warnings.push(String(message))
        try {
          return [createContainer({ injectables: [${list}, User], strict }).get(User).got, ...warnings]
        } catch (error) {
          return error.code
        } finally {
          process.emitWarning = emitWarning
        }
      })`,
  })
}

test.for([
  ['a mixin', 'Mixed, Direct', 'Direct'],
  ['a merged interface', 'Merged, Direct', 'Direct'],
  ['a condition', '...(isOn ? [Near] : []), Direct', 'Direct'],
  ['a condition, whose subclass is behind one too', '...(isOn ? [Near] : [Nearer]), Direct', 'Direct'],
  ['a table', "table[isOn ? 'far' : 'near'], Direct", 'Direct'],
  ['a function', '...more(), named({ direct: Direct })', 'Direct'],
  ["a factory's condition", 'factory(isOn ? Near : Far), Direct', 'Direct'],
  ['a static factory of the interface', "factory(Near.mailer, { as: token('near') }), Direct", 'Direct'],
  ['a static factory', "factory(Near.create, { as: token('near') }), Direct", 'Direct'],
  ['a mixin, beside a class that repeats its clause', 'Mixed, Both', 'Both'],
  ["a mixin, beside a marked class's heir", 'Mixed, Heir', 'Heir'],
  [
    'a mixin, beside a class that was first met indirectly',
    'Mixed, Far',
    'Far',
    'const other = { injectables: more() }',
  ],
])('a direct implementer wins, with a warning, over one behind %s', async ([, list, winner, before]) => {
  const warning = expect.stringMatching(`needs Mailer, which ${winner} and \\w+ fit. It gets the first`)
  expect(await outcomes(list, before)).toEqual([[winner, warning], 'AMBIGUOUS_DEPENDENCY'])
})

test.for(['Mixed, Merged', 'Mixed, Direct, Far', 'instance(new Far()), Direct'])(
  '%s are still a tie',
  async (list) => {
    expect(await outcomes(list)).toEqual(['AMBIGUOUS_DEPENDENCY', 'AMBIGUOUS_DEPENDENCY'])
  },
)

test.for([
  ['Mixed', 'Mixed'],
  ['Mixed, named({ mailer: Direct })', 'Direct'],
])('%s leaves no doubt', async ([list, winner]) => {
  expect(await outcomes(list)).toEqual([[winner], [winner]])
})

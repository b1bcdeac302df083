import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { run } from './fixtures/project.ts'

const built = readFileSync(new URL('./fixtures/format-1.txt', import.meta.url), 'utf8')

test('a library that was built in format 1 runs beside new code, in one container', async () => {
  expect(built).toContain('format: 1')
  const result = await run({
    'node_modules/mail/package.json': '{ "name": "mail", "type": "module" }',
    'node_modules/mail/index.js': built,
    'node_modules/mail/index.d.ts': `export interface Transport { name: string }
      export declare const Transport: import('@wireup/core').Token<Transport>
      export declare class Templates<Language> {}
      export declare class Outbox {}`,
    'main.ts': `import { createContainer, factory, injectable, instance } from '@wireup/core'
      import * as mail from 'mail'
      import type { Outbox, Templates, Transport } from 'mail'
      interface Clock {}
      @injectable class SystemClock implements Clock {}
      @injectable({ lifetime: 'scoped' })
      class Signup { constructor(public outbox: Outbox, public templates: Templates<'de'>, public clock: Clock) {} }
      const container = createContainer({
        injectables: [
          mail, Signup, SystemClock,
          factory((): Transport => ({ name: 'new' }), { qualifier: 'new' }),
          instance('sender', 'ada'),
          instance('signer', { sign: () => 'signed' }),
        ],
        config: { mail: { host: 'localhost', mark: '!' } },
      })
      export const result = await container.scope((scope) => {
        const { outbox, templates, clock } = scope.get(Signup)
        return [mail.describe('old'), outbox instanceof mail.Outbox, templates.greeting, clock instanceof SystemClock]
      })`,
  })
  const described = ['old', 'localhost', 3, ['memory', 'smtp', 'new'], 'Hello!', null, 'ada', 'signed']
  expect(result).toEqual([described, true, 'Hello!', true])
})

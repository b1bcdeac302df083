import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { run } from './fixtures/project.ts'

const built = readFileSync(new URL('./fixtures/format-2.txt', import.meta.url), 'utf8')

test('a library that was built in format 2 shares its keys with new code, and gets no warning', async () => {
  const result = await run({
    'node_modules/mail/package.json': '{ "name": "mail", "type": "module", "exports": "./dist/index.js" }',
    'node_modules/mail/dist/index.js': built,
    'node_modules/mail/dist/index.d.ts': `export interface Transport { name: string }
      export interface Queue<Item> { items: Item[] }
      export interface Letter { to: string }
      export interface Signer { sign(): string }`,
    'main.ts': `import { createContainer, injectable, keyOf } from '@wireup/core'
      import * as mail from 'mail'
      import type { Letter, Queue, Signer, Transport } from 'mail'
      class Stamp implements Signer { sign = () => 'signed' }
      @injectable class Signup { constructor(public transport: Transport, public queue: Queue<Letter>) {} }
      const container = createContainer({ injectables: [mail, Stamp, Signup], config: { mail: { host: 'smtp' } }, strict: true })
      const { transport, queue } = container.get(Signup)
      export const result = await container.scope(() =>
        [mail.describe('old'), transport.name, queue.items, mail.transportKey === keyOf<Transport>()])`,
  })
  expect(result).toEqual([['old', ['smtp'], 'ada', 'smtp', 'signed'], 'smtp', [{ to: 'ada' }], true])
})

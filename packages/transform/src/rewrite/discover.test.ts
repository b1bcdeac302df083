import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, run } from '../fixtures/project.ts'
import { transform } from '../index.ts'

const service = (name: string) => `import { factory } from '@wireup/core'
  export const provider = factory(() => '${name}', { as: 'service', qualifier: '${name}' })`
const fail = "throw new Error('loaded')"

test("registers a folder's source files, in order, and nothing else", async () => {
  const result = await run(
    {
      'app/main.ts': `import { all, createContainer, discover } from '@wireup/core'
        export const result = createContainer({ injectables: [discover('.')] }).get(all('service'))`,
      'app/b.ts': service('b'),
      'app/a/deep one.mts': service('a'),
      'app/c #1 100%.js': service('c'),
      'app/b.js': fail,
      'app/b.test.ts': fail,
      'app/b.spec.js': fail,
      'app/b.d.ts': fail,
      'app/notes.md': fail,
      'app/.hidden.ts': fail,
      'app/__tests__/b.ts': fail,
      'app/node_modules/b/index.js': fail,
    },
    'app/main.ts',
  )
  expect(result).toEqual(['a', 'b', 'c'])
})

test('reports the folders to watch, and reads a linked one once', () => {
  const root = project({ 'services/deep/a.ts': '' })
  symlinkSync(join(root, 'services'), join(root, 'services/deep/again'), 'junction')
  const source = "import { discover } from '@wireup/core'\nexport default discover('./services')"
  const result = transform(source, 'main.ts', { root })
  expect(result?.folders).toEqual([join(root, 'services'), join(root, 'services/deep')])
  expect(result?.code.match(/a\.ts/g)).toHaveLength(1)
})

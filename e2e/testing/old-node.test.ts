import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'

it.each([
  ['Node 20', join(import.meta.dirname, '../node_modules/node-20/bin/node')],
  ['this Node', process.execPath],
])("tells whose request it is by each of Node's clients, on %s", async (_, node) => {
  const { stdout, stderr } = await promisify(execFile)(node, [
    join(import.meta.dirname, 'fixtures/clients.js'),
  ])
  const own = ['one one', 'two two', 'real real']
  expect(stderr).toBe('')
  expect(JSON.parse(stdout)).toEqual({
    fetch: own,
    get: own,
    streamed: own,
    'streamed, in turns on one socket': own,
    http2: own,
  })
})

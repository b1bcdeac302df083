import { execFileSync } from 'node:child_process'
import { expect, onTestFinished, test, vi } from 'vitest'
import { PRELUDE, project, run } from './fixtures/project.ts'

test.for(['module', 'commonjs'])('a stack trace has the original line and column (%s)', (type) => {
  const cwd = project({
    'package.json': JSON.stringify({ type }),
    'main.ts': `${PRELUDE}
interface Erased {
  lines: 3
}
function handler(db: Injected<Db>) { throw new Error(db.id) }
try { createContainer({ injectables: [Db] }).run(handler) } catch (error) { console.log(error.stack) }`,
  })
  const stack = execFileSync(process.execPath, ['--import', '@wireup/transform/register', 'main.ts'], { cwd })
  expect(stack.toString().split('\n')[1]).toMatch(/handler \(.*main\.ts:10:44\)/)
})

test('TypeScript that Node cannot strip runs, in a file that has nothing to do with Wireup', async () => {
  const source = `enum Kind { A = 2 }
    namespace Space { export const b = 3 }
    class Box { constructor(readonly kind: Kind) {} }
    export const result = [new Box(Kind.A).kind, Space.b]`
  expect(await run(source)).toEqual([2, 3])
})

test.for([
  ['es2021', []],
  ['es2022', ['id']],
])('a field with no value is treated as tsc treats it for %s', async ([target, keys]) => {
  const result = await run({
    'tsconfig.json': JSON.stringify({ compilerOptions: { target } }),
    'main.ts': 'class A { id: string }\nexport const result = Object.keys(new A())',
  })
  expect(result).toEqual(keys)
})

test('a source wins over the compiled file beside it, and a query is kept', async () => {
  const result = await run({
    'a.ts': 'export const url: string = import.meta.url',
    'a.js': "export const url = 'stale'",
    'main.ts': "export { url as result } from './a.js?fresh'",
  })
  expect(result).toMatch(/a\.ts\?fresh$/)
})

test('a CommonJS package gets the interop of tsc', async () => {
  const result = await run({
    'package.json': '{ "type": "commonjs" }',
    'plain.js': 'module.exports = Object.assign(() => 1, { two: 2 })',
    'main.ts': `import one, { two } from './plain'
      import path, { basename } from 'node:path'
      export const result = [one(), two, path.extname(basename(__filename))]`,
  })
  expect(result).toEqual([1, 2, '.ts'])
})

test("a missing module is Node's own error", async () => {
  await expect(run("import './nowhere.js'")).rejects.toMatchObject({ code: 'ERR_MODULE_NOT_FOUND' })
})

test.for([
  ['const a = "é😀"\nconst b = ;', { code: 'SYNTAX', line: 2, column: 11 }],
  [Buffer.from('\nconst café = 1', 'latin1'), { line: 2, message: expect.stringContaining('as UTF-8') }],
  [`${PRELUDE}class A { method(@logged a) {} }`, { code: 'UNSUPPORTED_DECORATOR', line: 6 }],
] as const)('what cannot be compiled is refused, with its position: %#', async ([source, error]) => {
  await expect(run({ 'main.ts': source })).rejects.toMatchObject(error)
})

test.for([
  [
    'esbuild',
    '{}',
    'namespace A { export const a = 1 }\nconst b = { same: 1, same: 2 }',
    /main\.ts:2:22: Duplicate key/,
  ],
  [
    'Oxc',
    '{ "experimentalDecorators": true, "emitDecoratorMetadata": true }',
    'const mark = () => {}; @mark class B {}\nnamespace A { export let a = 1 }',
    /main\.ts:2:\d+: Namespaces exporting non-const/,
  ],
] as const)('a warning of %s is passed on', async ([, options, source, message]) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  await run({ 'tsconfig.json': `{ "compilerOptions": ${options} }`, 'main.ts': source })
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message), 'WireupWarning', 'COMPILER_WARNING']])
})

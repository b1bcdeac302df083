/** A small program, whose entry is its first file. Its package is of `"type": "module"` unless it says otherwise. */
export type Program = Record<string, string>

const TYPELESS = { 'package.json': '{}' }
const COMMONJS = { 'package.json': '{ "type": "commonjs" }' }
const tsconfig = (compilerOptions: object, more = {}) => ({
  'tsconfig.json': JSON.stringify({ compilerOptions, ...more }),
})
const METADATA = tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true })
const dependency = (name: string, manifest: object, files: Record<string, string>) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, ...manifest }),
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
})
const DUAL = dependency(
  'dual',
  { exports: { import: './index.mjs', require: './index.cjs' } },
  { 'index.mjs': "export const by = 'import'", 'index.cjs': "exports.by = 'require'" },
)

/** These run under tsx, and must print the same under the loader. */
export const AS_UNDER_TSX: Record<string, Program> = {
  'JSON with no attribute': {
    'main.ts':
      "import all, { version } from './a.json'\nimport list from './b.json'\nconsole.log(all, version, list)",
    'a.json': '{ "version": "1.2", "not a name": 1 }',
    'b.json': '[1, 2]',
  },
  'JSON with an attribute, an assertion and import()': {
    'main.ts': `import a from './a.json' with { type: 'json' }
      import b from './b.json' assert { type: 'json' }
      console.log(a, b, (await import('./c.json')).default)`,
    'a.json': '1',
    'b.json': '2',
    'c.json': '{ "c": 3 }',
  },
  'JSON in CommonJS': {
    'main.ts': "import a, { b } from './a.json'\nconsole.log(a, b)",
    'a.json': '{ "b": 1 }',
    ...TYPELESS,
  },
  "CommonJS's globals, in a package with no type": {
    'main.ts': `import { basename } from 'node:path'
      console.log(basename(__filename), typeof __dirname, require.main === module, require('./a').a)`,
    'a.ts': 'export const a: number = 1',
    ...TYPELESS,
    ...tsconfig({ module: 'esnext' }),
  },
  'import.meta.url beside __dirname': {
    'main.ts': "console.log(import.meta.url.endsWith('main.ts'), typeof __dirname)",
    ...TYPELESS,
  },
  'a __dirname and a require of its own': {
    'main.ts': `import { createRequire } from 'node:module'
      const require = createRequire(import.meta.url)
      const __dirname = 'mine'
      console.log(__dirname, require('node:path').sep)`,
    ...TYPELESS,
  },
  '__dirname below an ES module': {
    'main.mts': "import './a.js'",
    'a.ts': "import 'node:path'\nconsole.log(typeof __dirname)",
    ...TYPELESS,
  },
  'a re-exported interface': {
    'main.ts': "import * as all from './index'\nconsole.log(all.one)",
    'index.ts': "export { Shape, one } from './a'",
    'a.ts': 'export interface Shape {}\nexport const one = 1',
    ...TYPELESS,
  },
  "a package's default and hidden exports, and its build for require": {
    'main.ts': "import run, { late } from 'old'\nimport { by } from 'dual'\nconsole.log(run(), late, by)",
    ...dependency(
      'old',
      {},
      { 'index.js': "Object.assign(exports, { __esModule: true, default: () => 1, ['la' + 'te']: 2 })" },
    ),
    ...DUAL,
    ...TYPELESS,
  },
  'an ES package from CommonJS': {
    'main.ts': "import one, { two } from 'modern'\nconsole.log(one, two, typeof __dirname)",
    ...dependency(
      'modern',
      { type: 'module' },
      { 'index.js': 'export default 1\nexport const two = async () => await 2' },
    ),
    ...TYPELESS,
  },
  'an import cycle in CommonJS, with live bindings': {
    'main.ts': "import { count, add } from './a'\nadd()\nconsole.log(count)",
    'a.ts': "import { step } from './b'\nexport let count = 0\nexport function add() { count += step() }",
    'b.ts': "import { count } from './a'\nexport const step = () => count + 2",
    ...TYPELESS,
  },
  'JavaScript with imports in a CommonJS package': {
    'main.js': "import { a } from './a'\nconsole.log(a, typeof __dirname)",
    'a.ts': 'export const a: number = 1',
    ...COMMONJS,
  },
  'export = and import = require': {
    'main.ts': "import twice = require('./a')\nconsole.log(twice(2))",
    'a.ts': 'export = (n: number) => n * 2',
    ...COMMONJS,
  },
  'strict mode from tsconfig': {
    'main.ts': 'console.log((function (this: unknown) { return this === undefined })())',
    ...COMMONJS,
    ...tsconfig({ strict: true }),
  },
  'a path that has the name of a package': {
    'main.ts': "import a from 'config'\nimport b from './b.cjs'\nconsole.log(a, b)",
    'b.cjs': "module.exports = require('config/more').more",
    'src/config.ts': "export default 'mine'",
    'src/more.ts': "export const more = 'mine too'",
    ...dependency(
      'config',
      {},
      { 'index.js': "module.exports = 'theirs'", 'more.js': "exports.more = 'theirs'" },
    ),
    ...tsconfig({ paths: { config: ['./src/config.ts'], 'config/*': ['./src/*'] } }),
  },
  'paths from a file that tsconfig leaves out, and baseUrl': {
    'scripts/main.ts': "import { a } from '@/a'\nimport { b } from 'src/b.js'\nconsole.log(a, b)",
    'src/a.ts': 'export const a = 1',
    'src/b.ts': 'export const b = 2',
    ...tsconfig({ baseUrl: '.', paths: { '@/*': ['src/*'] } }, { include: ['src'] }),
  },
  'paths from an extended tsconfig, with comments': {
    'main.ts': "import { a } from '~/a'\nconsole.log(a)",
    'lib/a/index.ts': 'export const a = 1',
    'config/base.json':
      '// Shared.\n{ "compilerOptions": { "paths": { "~/*": ["../none/*", "../lib/*"], } } }',
    'tsconfig.json': '{ "extends": "./config/base.json" }',
  },
  'folders, missing extensions and subpath imports': {
    'main.ts':
      "import a from './a'\nimport b from './b.service'\nimport c from '#c'\nimport d from 'loose'\nconsole.log(a, b, c, d)",
    'a/index.ts': 'export default 1',
    'b.service.ts': 'export default 2',
    'c.ts': 'export default 3',
    'package.json': '{ "type": "module", "imports": { "#c": "./c.js" } }',
    ...dependency(
      'loose',
      { type: 'module' },
      { 'index.js': "export { default } from './d'", 'd.js': 'export default 4' },
    ),
  },
  'a package of TypeScript': {
    'main.ts': "import { Kind } from 'raw'\nconsole.log(Kind.A)",
    ...dependency(
      'raw',
      { type: 'module', exports: './index.ts' },
      { 'index.ts': 'export enum Kind { A = 5 }' },
    ),
  },
  'a namespace with state': {
    'main.ts': `namespace Visits { export let count = 0; export function add() { count++ } }
      Visits.add(); console.log(Visits.count)`,
  },
  'merged and nested namespaces': {
    'main.ts': `namespace A.B { export const one = 1 }
      namespace A.B { export const two = one + 1 }
      function f() {} namespace f { export const three = 3 }
      import B = A.B
      console.log(B.two, f.three)`,
  },
  enums: {
    'main.ts': `import { Far } from './a.js'
      enum E { A = 1 << 2, B, C = 'c'.length } enum E { D = A + B }
      console.log(E, Far.X)`,
    'a.ts': "export const enum Far { X = 'x' }",
  },
  accessor: {
    'main.ts':
      'class Box { accessor size = 2; static accessor #all = 1 }\nconsole.log(new Box().size, Box.name)',
  },
  'standard decorators': {
    'main.ts': `const twice = (method: any, { name }: any) => () => name + method() * 2
      const seen = (_: unknown, context: any) => { context.addInitializer(() => console.log(context.name)) }
      @seen class A { @twice one() { return 1 } }
      console.log(new A().one())`,
  },
  'legacy decorators': {
    'main.ts': `const log = (...args: any[]) => { console.log(args.length, args[1]) }
      @log class A { @log field = 1; @log method(@log a: string) {} @log accessor b = 2 }`,
    ...tsconfig({ experimentalDecorators: true }),
  },
  'metadata that names interfaces': {
    'main.ts': `import Options, { Shape, one } from './a.js'
      import { Ambient } from './ambient.js'
      const mark = (..._: unknown[]) => {}
      @mark class A { constructor(a: Options, b: Shape, c: Ambient) {} @mark accessor size = one }
      console.log(new A().size)`,
    'a.ts': 'export default interface Options {}\nexport type Shape = {}\nexport const one = 1',
    'ambient.d.ts': 'export interface Ambient {}',
    ...METADATA,
  },
  'metadata in an import cycle': {
    'main.ts': "import { User } from './user.js'\nconsole.log(User.name)",
    'user.ts': "import { Post } from './post.js'\nexport class User { post = new Post() }",
    'post.ts':
      "import { User } from './user.js'\nconst column = (..._: unknown[]) => {}\nexport class Post { @column user?: User }",
    ...METADATA,
  },
  'fields, parameter properties and overloads': {
    'main.ts': `abstract class A { declare a: 1; b?: 2; abstract c: 3; constructor(public d = 4) {} e(): void; e() {} }
      class B extends A { c = 3 as const satisfies number }
      console.log(new B())`,
  },
  'fields before ES2022': {
    'main.ts': 'class A { b?: 2; c = this.d; constructor(public d = 4) {} }\nconsole.log(new A())',
    ...tsconfig({ target: 'es2020' }),
  },
  using: {
    'main.ts': `{ using a = { [Symbol.dispose]: () => console.log('a') }
      await using b = { [Symbol.asyncDispose]: async () => console.log('b') } }`,
  },
  'imports that are unused': {
    'main.ts': "import { a } from './a.js'\nimport { type B } from './b.js'\nconsole.log('main')",
    'a.ts': "console.log('a')\nexport const a = 1",
    'b.ts': "console.log('b')\nexport type B = 1",
  },
  'JSX with no settings': {
    'main.tsx':
      'const React = { createElement: (...args: unknown[]) => args, Fragment: 0 }\nconsole.log(<><a b="c">d</a></>)',
  },
  'JSX with a runtime': {
    'main.tsx': 'console.log(<a b="c" />)',
    ...dependency(
      'view',
      { exports: { './jsx-runtime': './j.js' } },
      { 'j.js': 'exports.jsx = (a, b) => [a, b]' },
    ),
    ...tsconfig({ jsx: 'react-jsx', jsxImportSource: 'view' }),
  },
  'a shebang, and the position of an error': {
    'main.ts': `#!/usr/bin/env node
      namespace N { export let a = 1 }
      console.log(/main.ts:\\d+:\\d+/.exec(new Error().stack!)![0])`,
    ...TYPELESS,
  },
}

/** tsx refuses these, or gets them wrong, on some version of Node. Each comes with what it prints under the loader. */
export const BEYOND_TSX: Record<string, [Program, string]> = {
  'top-level await deep in a package with no type': [
    {
      'main.ts':
        "import { by } from 'dual'\nimport { a } from './a'\nimport { b } from './b'\nconsole.log(by, a, b)",
      'a.ts': "export { by as a } from 'dual'",
      'b.ts': "export * from './c'",
      'c.ts': 'export const b = await 1',
      ...DUAL,
      ...TYPELESS,
    },
    'import import 1',
  ],
  'one build of a package below an entry that awaits': [
    {
      'main.ts': "import { by } from 'dual'\nimport { a } from './a'\nconsole.log(await by, a)",
      'a.ts': "export { by as a } from 'dual'",
      ...DUAL,
      ...TYPELESS,
    },
    'import import',
  ],
  'a package that awaits': [
    {
      'main.ts': "import { a } from 'slow'\nconsole.log(a)",
      ...dependency(
        'slow',
        { type: 'module', main: 'index.js' },
        { 'index.js': "export * from './a.js'", 'a.js': 'export const a = await 1' },
      ),
      ...TYPELESS,
    },
    '1',
  ],
  'a package for import alone': [
    {
      'main.ts': "import { a } from 'only'\nconsole.log(a)",
      ...dependency('only', { exports: { import: './a.mjs' } }, { 'a.mjs': 'export const a = 1' }),
      ...TYPELESS,
    },
    '1',
  ],
  'the default of a compiled package that has none': [
    {
      'main.ts': "import all from 'old'\nconsole.log(all.a)",
      ...dependency('old', {}, { 'index.js': 'exports.__esModule = true; exports.a = 1' }),
      ...TYPELESS,
    },
    '1',
  ],
  'the default of a compiled package, used as the whole package': [
    {
      'main.ts':
        "import one from 'one'\nimport two from 'two'\nconst { a: b } = two\nconsole.log(one.default(), b)",
      ...dependency('one', {}, { 'index.js': 'exports.__esModule = true; exports.default = () => 1' }),
      ...dependency(
        'two',
        {},
        { 'index.js': 'exports.__esModule = true; exports.default = {}; exports.a = 2' },
      ),
      ...TYPELESS,
    },
    '1 2',
  ],
  'an ES module of TypeScript, required': [
    {
      'main.cts': "console.log(require('./a.ts').a, '.ts' in require.extensions)",
      'a.ts': "import { b } from './b.js'\nexport const a = b + 1",
      'b.ts': 'export const b: number = 1',
    },
    '2 true',
  ],
  'a fresh copy by a query': [
    {
      'main.ts': "import('./a.ts?1').then(() => import('./a.ts?2'))",
      'a.ts': "console.log('loaded')\nexport const a = 1",
      ...TYPELESS,
    },
    'loaded\nloaded',
  ],
  'a look for __dirname, in a file that imports one that awaits': [
    {
      'main.mts': "import './a.js'",
      'a.ts': "import { b } from './b'\nconsole.log(typeof __dirname, b)",
      'b.ts': 'export const b = await 1',
      ...TYPELESS,
    },
    'undefined 1',
  ],
  'import.meta.resolve': [
    { 'main.ts': "console.log(import.meta.resolve('node:fs'))", ...COMMONJS },
    'node:fs',
  ],
  'decorator metadata': [
    {
      'main.ts': `import { Db, Options } from './a.js'
        Reflect.metadata = (_, types) => () => console.log(types.map((type) => type.name).join())
        const mark = (_: unknown) => {}
        @mark class A { constructor(db: Db, options: Options, name: string) {} }`,
      'a.ts': 'export class Db {}\nexport interface Options {}',
      ...METADATA,
    },
    'Db,Object,String',
  ],
}

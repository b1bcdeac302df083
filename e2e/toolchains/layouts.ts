// Generates projects whose tsconfig.json and package.json give an import several places to lead.

export interface Layout {
  files: Record<string, string>
  /** The tsconfig to use. */
  config: string
  /** Node's flags. */
  flags: string[]
}

const NAMES = ['a', 'b', 'c']

/** Each is tried from every importer. Many lead nowhere in a given layout. */
export const SPECIFIERS = NAMES.flatMap((name) => [
  ...['', '.js', '.mjs', '/index.js'].map((end) => `./${name}${end}`),
  ...['@app/', '#app/', '#src/', 'shop/', 'lib/', 'src/'].flatMap((start) => [
    start + name,
    `${start}${name}.js`,
  ]),
  `#${name}`,
]).concat('lib', 'shop', 'typed')

export function generateLayout(seed: number): Layout {
  const random = randomFrom(seed)
  const pick = <T>(...choices: T[]) => choices[Math.floor(random() * choices.length)]
  const maybe = <T>(value: T) => pick(value, undefined)
  const some = <T>(choices: T[]) =>
    choices
      .map((choice) => ({ choice, rank: random() }))
      .filter(({ rank }) => rank < 0.6)
      .sort((a, b) => a.rank - b.rank)
      .map(({ choice }) => choice)
  const conditional = (conditions: string[], target: () => string) =>
    Object.fromEntries([...some(conditions), 'default'].map((condition) => [condition, target()]))

  const files: Record<string, string> = {}
  const add = (path: string) => {
    files[path] = path.endsWith('.d.ts')
      ? 'export declare const file: string'
      : `export const file = '${path}'`
  }
  for (const name of NAMES) {
    for (const end of some(['.ts', '.tsx', '.mts', '.d.ts', '/index.ts'])) add(`src/${name}${end}`)
    for (const end of some(['.ts', '.d.ts'])) add(`gen/${name}${end}`)
    for (const end of maybe(['.js', '.d.ts']) ?? []) add(`dist/${name}${end}`)
    for (const end of ['.js', '.d.ts']) add(`node_modules/lib/${name}${end}`)
  }
  add('node_modules/typed/index.js')
  add(pick('node_modules/typed/index.d.ts', 'node_modules/@types/typed/index.d.ts'))
  files['node_modules/@types/typed/package.json'] = '{ "types": "index.d.ts" }'
  files['node_modules/typed/package.json'] = '{ "type": "module", "main": "index.js" }'

  const inLib = () => `./${pick(...NAMES)}.js`
  files['node_modules/lib/package.json'] = JSON.stringify({
    name: 'lib',
    type: 'module',
    main: inLib(),
    exports: maybe({ '.': conditional(['test', 'custom'], inLib), './*': pick('./*', './*.js') }),
  })

  const own = () => `./${pick('src', 'dist', 'gen')}/${pick(...NAMES)}.js`
  const conditions = ['import', 'require', 'node', 'types', 'test', 'custom']
  files['package.json'] = JSON.stringify({
    name: 'shop',
    type: pick('module', 'module', 'commonjs', undefined),
    imports: {
      '#app/*': pick<unknown>('./dist/*', './dist/*.js', { types: './src/*.ts', default: './dist/*.js' }),
      '#src/*': pick('./src/*', './src/*.ts', './src/*.js'),
      ...Object.fromEntries(
        NAMES.map((name) => [
          `#${name}`,
          pick<unknown>(own(), 'lib', conditional(conditions, own), conditional(conditions, own)),
        ]),
      ),
    },
    exports: maybe({ '.': own(), './*': pick('./dist/*', './dist/*.js') }),
  })

  // The options are in the tsconfig itself, or in one that it extends from another folder.
  const up = pick('.', '..', `\${configDir}`)
  const baseUrl = maybe(up)
  const compilerOptions = {
    ...pick<object>(
      { module: 'nodenext' },
      { module: 'node16', moduleResolution: 'Node16' },
      { module: 'preserve' },
      { module: 'esnext', moduleResolution: 'bundler' },
    ),
    jsx: 'preserve',
    rootDir: `${up}/src`,
    outDir: `${up}/dist`,
    rootDirs: maybe([`${up}/src`, `${up}/gen`]),
    customConditions: maybe(['custom']),
    baseUrl,
    paths: maybe(
      Object.fromEntries(
        some(['@app/*', 'lib/*.js', '@app/a*']).map((pattern) => [
          pattern,
          pick(['src'], ['gen'], ['gen', 'src']).map(
            (to) => `${baseUrl ? '.' : up}/${to}/${pattern.split('/')[1]}`,
          ),
        ]),
      ),
    ),
  }
  const config = pick('tsconfig.json', 'tsconfig.build.json')
  if (up !== '.') files['config/base.json'] = `// shared\n${JSON.stringify({ compilerOptions })}`
  files[config] = JSON.stringify(up === '.' ? { compilerOptions } : { extends: './config/base.json' })
  return { files, config, flags: pick([], ['--conditions=test'], ['-C', 'custom']) }
}

/** A linear congruential generator, with the constants of Numerical Recipes. */
function randomFrom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1)
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

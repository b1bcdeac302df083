import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { transform } from '@wireup/transform'
import ts from 'typescript'
import { expect, onTestFinished, test } from 'vitest'
import { random } from './random.ts'

const PROJECTS = 40
// Few names, so that they clash, shadow each other and are renamed into each other.
const NAMES = ['A', 'B', 'C', 'D']

interface Generated {
  path: string
  /** The dotted names of the types that it exports. */
  types: string[]
}

/** Writes files that each declare, alias and pass on the types of those before them, and one that asks for them all. */
function generate(seed: number): { files: Record<string, string>; asked: number } {
  const { below, pick } = random(seed)
  const files: Record<string, string> = {}
  const modules: Generated[] = []
  const specifier = (from: string, { path }: Generated) => {
    const near = `./${relative(dirname(from), path)}`.replace(/(\.d)?\.ts$/, '')
    return pick([
      `${near}.js`,
      near,
      near.replace(/\/index$/, '/'),
      `@p${seed}/${path.replace(/(\.d)?\.ts$/, '')}`,
    ])
  }

  for (let index = 0; index < 9; index++) {
    const path = pick([`m${index}.ts`, `m${index}.d.ts`, `f${index}/index.ts`, `deep/er/m${index}.ts`])
    const lines = ['export {}']
    const own = new Map<string, string[]>()
    const starred = new Map<string, string[]>()
    for (let step = 0; step < 5; step++) {
      const name = pick([...NAMES, 'default'])
      const local = `L${step}`
      const source = modules.length > 0 && below(4) > 0 ? pick(modules) : undefined
      const type = source?.types.length ? pick(source.types) : undefined
      if (own.has(name)) continue
      if (!source || !type) {
        const [declaration, members] = pick<[string, string[]]>([
          [`interface ${local} {}`, ['']],
          [`type ${local} = { id: 1 }`, ['']],
          [`type ${local} = () => void`, ['']],
          [`declare class ${local} {}`, ['']],
          [
            `declare namespace ${local} { interface A {} namespace B { interface A {} type C = A } }`,
            ['.A', '.B.A', '.B.C'],
          ],
        ])
        const isInline = name !== 'default' && below(2) === 0
        lines.push(
          isInline
            ? `export ${declaration.replace(local, name)}`
            : `${declaration}\nexport { ${local} as ${name} }`,
        )
        own.set(name, members)
        continue
      }
      const from = `'${specifier(path, source)}'`
      const [head = '', ...rest] = type.split('.')
      const membersOf = (top: string) =>
        source.types.filter((each) => each.split('.')[0] === top).map((each) => each.slice(top.length))
      const tops = [...new Set(source.types.map((each) => each.split('.')[0] as string))].filter(
        (top) => top !== 'default',
      )
      const alias = (target: string) => `type ${local} = ${target}\nexport type { ${local} as ${name} }`
      const kind = below(7)
      if (kind < 2) {
        // Two stars with one name are an error in TypeScript.
        if (tops.some((top) => starred.has(top))) continue
        lines.push(`export ${pick(['', 'type '])}* from ${from}`)
        for (const top of tops) starred.set(top, membersOf(top))
        continue
      }
      const [line, members] = (
        [
          [`export ${pick(['', 'type '])}{ ${head} as ${name} } from ${from}`, membersOf(head)],
          [`import { ${head} as ${local} } from ${from}\nexport { ${local} as ${name} }`, membersOf(head)],
          [`export * as ${name} from ${from}`, source.types.map((each) => `.${each}`)],
          [
            `import type { ${head} as I${step} } from ${from}\n${alias([`I${step}`, ...rest].join('.'))}`,
            [''],
          ],
          [alias(`import(${from}).${type}`), ['']],
        ] as [string, string[]][]
      )[kind - 2] as [string, string[]]
      lines.push(line)
      own.set(name, members.slice(0, 6))
    }
    files[path] = lines.join('\n')
    const types = [...new Map([...starred, ...own])].flatMap(([name, members]) =>
      members.map((each) => name + each),
    )
    modules.push({ path, types })
  }

  const imports = modules.map(
    (each, index) => `import type * as m${index} from '${specifier('main.ts', each)}'`,
  )
  const calls = modules.flatMap(({ types }, index) => types.map((type) => `keyOf<m${index}.${type}>()`))
  files['main.ts'] = ["import { keyOf } from '@wireup/core'", ...imports, ...calls].join('\n')
  return { files, asked: calls.length }
}

/** Where the checker says that each `keyOf` argument is declared, as `file#dotted.name`. */
function askChecker(checker: ts.TypeChecker, main: ts.SourceFile, root: string): string[] {
  return main.statements.filter(ts.isExpressionStatement).map(({ expression }) => {
    const type = checker.getTypeFromTypeNode(
      (expression as ts.CallExpression).typeArguments?.[0] as ts.TypeNode,
    )
    // An object or function type has no name but that of the alias that it is written in.
    const written = type.symbol.declarations?.[0] as ts.Node
    const declaration = (
      ts.isTypeAliasDeclaration(written.parent) ? written.parent : written
    ) as ts.NamedDeclaration
    const names: string[] = []
    for (let node: ts.Node = declaration; !ts.isSourceFile(node); node = node.parent) {
      if (node === declaration || ts.isModuleDeclaration(node))
        names.unshift((node as ts.NamedDeclaration).name?.getText() ?? '')
    }
    return `${relative(root, declaration.getSourceFile().fileName)}#${names.join('.')}`
  })
}

test("in generated projects of barrels, renames and aliases, each type leads to the checker's declaration", () => {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'wireup checker ')))
  onTestFinished(() => rmSync(root, { recursive: true }))
  const seeds = Array.from({ length: PROJECTS }, (_, index) => index + 1)
  const paths = Object.fromEntries(seeds.map((seed) => [`@p${seed}/*`, [`./p${seed}/*`]]))
  writeFileSync(join(root, 'package.json'), '{ "name": "app" }')
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions: { paths } }))
  const projects = seeds.map((seed) => {
    const { files, asked } = generate(seed)
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, `p${seed}`, path)), { recursive: true })
      writeFileSync(join(root, `p${seed}`, path), text)
    }
    return { seed, asked, main: join(root, `p${seed}/main.ts`), source: files['main.ts'] as string }
  })
  const program = ts.createProgram(
    projects.map(({ main }) => main),
    {
      paths,
      baseUrl: root,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      noLib: true,
      types: [],
    },
  )
  const checker = program.getTypeChecker()

  for (const { seed, asked, main, source } of projects) {
    const code = transform(source, main, { root })?.code ?? ''
    const references = [...code.matchAll(/ref: (\{"id".*?\})/g)].map(([, json]) => JSON.parse(json as string))
    const expected = askChecker(checker, program.getSourceFile(main) as ts.SourceFile, root)
    expect(expected).toHaveLength(asked)
    expect(
      references.map(({ file, id }) => `${file}#${id.split('#')[1]}`),
      `seed ${seed}`,
    ).toEqual(expected)
    // One id for each declaration, and no id for two.
    expect(new Set(references.map(({ id }) => id)).size, `seed ${seed}`).toBe(new Set(expected).size)
  }
  expect(projects.reduce((sum, { asked }) => sum + asked, 0)).toBeGreaterThan(2000)
})

// Writes a program of providers and consumers. Every type has a brand, so that it is assignable only where it is declared to be.
import { random } from './random.ts'

export interface Provider {
  /** The name of its class or function, and the `tag` of its value. */
  tag: string
  /** The type of its value, as code. */
  type: string
  isListed: boolean
  isClass: boolean
  isScoped: boolean
  /** What it was written to provide, for telling which consumers it may cast doubt on. */
  family: 'port' | 'repo' | 'table'
  /** The manual says that Wireup can't be sure of it. */
  isDoubtful: boolean
  givesNothing: boolean
}

/** A class whose `got` is what was injected, in a file that exports a container for it. */
export interface Consumer {
  file: string
  takes: 'one' | 'optional' | 'list'
  family: Provider['family']
  isDoubtful: boolean
}

const TYPES = `export interface Tagged { tag: string }
export interface PortA extends Tagged { a: true }
export interface PortB extends Tagged { b: true }
export interface Repo<Row> extends Tagged { use: (row: Row) => Row }
export class RowA { a = true }
export class RowB { b = true }
export type Alias<Row> = Repo<Row>
export type Table<Row> = Repo<Row & { id: number }>
export type Constructor<T = object> = new (...args: any[]) => T
export interface Cradle {}
export const ON = Date.now() > 0
export const unseen = <T>(value: T): T => Reflect.apply(() => value, undefined, [])
export const subclassed = <C extends Constructor>(Base: C, _context: unknown) => class extends Base {}`

const importsOf = (core: string) => `import { ${core} } from '@wireup/core'
import { type Alias, type Constructor, type Cradle, ON, type PortA, type PortB, type Repo, RowA, RowB, subclassed, type Table, unseen } from './types.ts'`

export function generateProgram(seed: number) {
  const { below, pick } = random(seed)
  const files: Record<string, string> = { 'types.ts': TYPES }
  const providers: Provider[] = []
  const imports: string[] = []
  const statements: string[] = []
  const entries: string[] = []
  const withFactory = new Set<string>()

  for (let index = 0, count = 2 + below(4); index < count; index++) {
    const tag = `P${index}`
    const letter = pick(['A', 'B'])
    const family = pick<Provider['family']>(['port', 'port', 'port', 'port', 'repo', 'repo', 'table'])
    const port = `Port${letter}`
    const members = `tag = '${tag}'; ${letter.toLowerCase()} = true as const`
    const built = { port, repo: `${pick(['Repo', 'Alias'])}<Row${letter}>`, table: `Table<Row${letter}>` }[
      family
    ]
    const value = `({ tag: '${tag}' }) as ${built}`
    const classes = {
      plain: `export class ${tag} implements ${port} { ${members} }`,
      marked: `@injectable export class ${tag} implements ${port} { ${members} }`,
      decorated: `@subclassed @injectable({ lifetime: 'scoped' }) export class ${tag} implements ${port} { ${members} }`,
      mixin: `const With = <B extends Constructor>(Base: B) => class extends Base implements ${port} { ${members} }
        export class ${tag} extends With(class {}) {}`,
      unreadBase: `export class ${tag} extends unseen(class implements ${port} { ${members} }) {}`,
    }
    const functions = {
      function: `export function ${tag}(): ${built} { return ${value} }`,
      static: `export class ${tag} { static make(): ${built} { return ${value} } }`,
      optional: `export const ${tag} = (): ${built} | undefined => undefined`,
    }
    // Two factories of one key are refused before any parameter is looked at.
    const key = family === 'table' ? family : family + letter
    const isClass = family === 'port' && (withFactory.has(key) || below(4) > 0)
    if (!isClass && withFactory.has(key)) continue
    if (!isClass) withFactory.add(key)
    const kind = isClass
      ? pick(['plain', 'plain', 'plain', 'marked', 'decorated', 'mixin', 'mixin', 'unreadBase'] as const)
      : pick(['function', 'function', 'static', 'static', 'optional'] as const)
    const source = { ...classes, ...functions }[kind]
    const head = importsOf('injectable')
    files[`${tag}.ts`] = `${source.includes('@injectable') ? head : head.split('\n')[1]}\n${source}`

    const target = kind === 'static' ? `${tag}.make` : tag
    const item = isClass ? tag : `factory(${pick([target, `ON ? ${target} : ${target}`])})`
    const way = pick([
      'name',
      'on',
      'off',
      'and',
      'table',
      'push',
      'function',
      'imported',
      'imported',
      'unseen',
    ] as const)
    imports.push(`import { ${tag} } from './${tag}.ts'`)
    if (way === 'table') statements.push(`const table${index} = { on: ${item}, off: [] }`)
    if (way === 'push') statements.push(`const list${index}: any[] = []; if (ON) list${index}.push(${item})`)
    if (way === 'function')
      statements.push(`function list${index}(on: boolean) { if (!on) return []; return [${item}] }`)
    if (way === 'imported') {
      const core = isClass ? '' : "import { factory } from '@wireup/core'; import { ON } from './types.ts'"
      files[`list${index}.ts`] =
        `${core}\nimport { ${tag} } from './${tag}.ts'\nexport const list${index} = (on: boolean) => (on ? [${item}] : [])`
      imports.push(`import { list${index} } from './list${index}.ts'`)
    }
    entries.push(
      {
        name: item,
        on: `...(ON ? [${item}] : [])`,
        off: `ON ? [] : ${item}`,
        and: `ON && ${item}`,
        table: `table${index}[ON ? 'on' : 'off']`,
        push: `list${index}`,
        function: `list${index}(ON)`,
        imported: `...list${index}(ON)`,
        unseen: `unseen(${item})`,
      }[way],
    )
    providers.push({
      tag,
      type: isClass ? `import('./${tag}.ts').${tag}` : built,
      isListed: way !== 'off',
      isClass,
      family,
      isScoped: kind === 'decorated',
      isDoubtful: kind === 'unreadBase' || (way === 'unseen' && (kind === 'plain' || kind === 'mixin')),
      givesNothing: kind === 'optional',
    })
  }
  files['providers.ts'] = [
    importsOf('factory'),
    ...imports,
    ...statements,
    `export const options = { injectables: [${entries}] }`,
  ].join('\n')
  files['values.ts'] = [
    importsOf('factory'),
    ...providers.map(({ tag, type }) => `export type ${tag} = ${type}`),
  ].join('\n')

  const consumers = Array.from({ length: 6 }, (_, index): Consumer => {
    const letter = pick(['A', 'B'])
    const [port, row, field, global] = [
      `Port${letter}`,
      `Row${letter}`,
      `field${index}`,
      `Global${seed}x${index}`,
    ]
    const taking = (parameter: string) => `{ constructor(public ${parameter}) {} }`
    const destructuring = (pattern: string, type: string) =>
      `{ got: Cradle['${field}']; constructor(${pattern}: ${type}) { this.got = ${field} } }`
    const crud = (parameter: string) =>
      `function Crud<Row>(${parameter}) { return class ${taking('got: Repo<Row>')} }`
    const augment = (mark: string) =>
      `import type { ${port} } from './types.ts'\ndeclare module './types.ts' { interface Cradle { ${field}${mark}: ${port} } }`
    const shapes: (Partial<Consumer> & { body: string; before?: string; beside?: string })[] = [
      { body: taking(`got: ${port}`) },
      { body: taking(`got?: ${port}`), takes: 'optional' },
      { body: taking(`got: ${port}[]`), takes: 'list' },
      { body: taking(`got: ${port}[]`), takes: 'list' },
      { body: `{ got: ${port} = injected() }` },
      { body: destructuring(`{ ${field} }`, 'Cradle'), beside: augment('') },
      {
        body: destructuring(`{ ${field} }`, `Pick<Cradle, '${field}'>`),
        beside: augment('?'),
        takes: 'optional',
      },
      {
        body: `{ got: ${global}['port']; constructor({ ...all }: ${global}) { this.got = all.port } }`,
        beside: `import type { ${port} } from './types.ts'\ndeclare global { interface ${global} { port: ${port} } }`,
      },
      {
        before: `class Base { constructor(row?: ${row}) {} }`,
        body: `extends Base { got: ${port}[]; constructor(...all: ${port}[]) { super(); this.got = all } }`,
        takes: 'list',
        isDoubtful: true,
      },
      { body: taking(`got: ${pick(['Repo', 'Alias'])}<${row}>`), family: 'repo' },
      {
        before: `class Base<Row> ${taking('got: Alias<Row>')}`,
        body: `extends Base<${row}> {}`,
        family: 'repo',
      },
      { before: crud('entity: Constructor<Row>'), body: `extends Crud(${row}) {}`, family: 'repo' },
      {
        before: crud('example: Row'),
        body: `extends Crud(new ${row}()) {}`,
        family: 'repo',
        isDoubtful: true,
      },
      { body: taking(`got: Table<${row}>`), family: 'table' },
    ]
    const { body, before = '', beside, takes = 'one', family = 'port', isDoubtful = false } = pick(shapes)
    const file = `consumer${index}.ts`
    if (beside) files[`beside${index}.ts`] = beside
    files[file] = `${importsOf('createContainer, injectable, injected')}
      import { options } from './providers.ts'
      ${before}
      @injectable({ lifetime: 'scoped' }) export class Consumer ${body}
      export const container = createContainer({ injectables: [options.injectables, Consumer] })`
    return { file, takes, family, isDoubtful }
  })
  return { files, providers, consumers }
}

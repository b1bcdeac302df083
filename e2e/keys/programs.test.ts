import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { LOADER, NODES, Project } from '../toolchains/project.ts'
import { type Consumer, generateProgram, type Provider } from './generate-program.ts'

const PROGRAMS = 60

/** What became of a consumer: the tags that it got, whether two scopes got the same values, and what Wireup said. */
interface Outcome {
  tags?: string[]
  shared?: boolean[]
  refused?: string
  warned: string[]
}

const RUNNER = `let warned = []
process.removeAllListeners('warning').on('warning', ({ name, message }) => name === 'WireupWarning' && warned.push(message))
const outcomes = {}
for (const file of FILES) {
  const outcome = { warned: (warned = []) }
  try {
    const { container, Consumer } = await import('./' + file)
    const got = () => container.scope((scope) => [scope.get(Consumer).got ?? []].flat())
    const [first, second] = [await got(), await got()]
    outcome.tags = first.map((value) => value.tag)
    outcome.shared = first.map((value, index) => value === second[index])
  } catch (error) {
    if (error.name !== 'WireupError') throw error
    outcome.refused = error.message
  }
  await new Promise(setImmediate)
  outcomes[file] = outcome
}
console.log(JSON.stringify(outcomes))`

/** Whether the checker lets a provider's value be what a consumer got. */
function assignability(root: string, paths: string[]) {
  const program = ts.createProgram(
    paths.map((path) => join(root, path)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      allowImportingTsExtensions: true,
      target: ts.ScriptTarget.ESNext,
      lib: ['lib.esnext.d.ts'],
      module: ts.ModuleKind.NodeNext,
      types: [],
    },
  )
  const checker = program.getTypeChecker()
  const errors = ts.getPreEmitDiagnostics(program)
  expect(
    errors.map(
      ({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    ),
  ).toEqual([])
  const exported = (path: string, name: string) => {
    const module = checker.getSymbolAtLocation(
      program.getSourceFile(join(root, path)) as ts.Node,
    ) as ts.Symbol
    return checker.getDeclaredTypeOfSymbol(checker.tryGetMemberInModuleExports(name, module) as ts.Symbol)
  }
  return (folder: string, { tag }: Provider, { file, takes }: Consumer): boolean => {
    const got = checker.getTypeOfSymbol(
      exported(`${folder}/${file}`, 'Consumer').getProperty('got') as ts.Symbol,
    )
    const wanted = takes === 'list' ? (got.getNumberIndexType() as ts.Type) : got
    return checker.isTypeAssignableTo(exported(`${folder}/values.ts`, tag), wanted)
  }
}

/** Whether the manual promises a match with nothing said. `fitting` are the listed providers that are assignable. */
function isClear(consumer: Consumer, listed: Provider[], fitting: Provider[]): boolean {
  if (consumer.isDoubtful || listed.some(({ isDoubtful }) => isDoubtful)) return false
  if (fitting.some(({ givesNothing }) => givesNothing) && consumer.takes !== 'optional') return false
  // A type argument with no name matches any other, with a warning.
  const isLoose = ({ family }: Provider) => family !== 'port' && [family, consumer.family].includes('table')
  if (consumer.family !== 'port' && listed.some((each) => isLoose(each) && !fitting.includes(each)))
    return false
  // A factory of an interface comes before the classes that implement it.
  if (consumer.takes === 'list') return fitting.length < 2 || fitting.every(({ isClass }) => isClass)
  return fitting.length === 1 || (fitting.length === 0 && consumer.takes === 'optional')
}

test('in generated programs, each parameter gets what the checker says, or Wireup has refused or warned', async () => {
  const programs = Array.from({ length: PROGRAMS }, (_, index) => ({
    folder: `p${index + 1}`,
    ...generateProgram(index + 1),
  }))
  const sources = Object.fromEntries(
    programs.flatMap(({ folder, files }) =>
      Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]),
    ),
  )
  const toRun = programs.flatMap(({ folder, consumers }) => consumers.map(({ file }) => `${folder}/${file}`))
  const app = new Project(undefined, {
    ...sources,
    'run.mjs': RUNNER.replace('FILES', JSON.stringify(toRun)),
  })
  const outcomes = (await app.result(NODES['24'], ...LOADER, 'run.mjs')) as Record<string, Outcome>
  const isAssignable = assignability(app.root, Object.keys(sources))

  const counts = { clear: 0, refused: 0, warned: 0 }
  for (const { folder, files, providers, consumers } of programs) {
    const listed = providers.filter(({ isListed }) => isListed)
    for (const consumer of consumers) {
      const { tags = [], shared, refused, warned } = outcomes[`${folder}/${consumer.file}`] as Outcome
      const fitting = listed.filter((provider) => isAssignable(folder, provider, consumer))
      const label = `${folder}\n${files['providers.ts']}\n${files[consumer.file]}\n${JSON.stringify(fitting)}`
      if (isClear(consumer, listed, fitting)) {
        counts.clear++
        expect.soft({ refused, warned }, label).toEqual({ warned: [] })
      }
      if (refused) counts.refused++
      else if (warned.length > 0) counts.warned++
      if (refused || warned.length > 0) continue

      const values = fitting.filter(({ givesNothing }) => !givesNothing).map(({ tag }) => tag)
      const mayBeAbsent =
        consumer.takes === 'optional' && (values.length === 0 || values.length < fitting.length)
      if (consumer.takes === 'list') expect.soft(tags, label).toEqual(values)
      else if (tags.length > 0 || !mayBeAbsent) expect.soft(values, label).toContain(tags[0])
      expect
        .soft(shared, label)
        .toEqual(tags.map((tag) => !listed.find((each) => each.tag === tag)?.isScoped))
    }
  }
  // The programs must not all be of one kind.
  expect(counts.clear).toBeGreaterThan(100)
  expect(counts.refused).toBeGreaterThan(30)
  expect(counts.warned).toBeGreaterThan(10)
})

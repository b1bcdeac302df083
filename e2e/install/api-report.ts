// The report of the public API. Run as a script, this rewrites api/ from the built declarations.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join, sep } from 'node:path'
// TypeScript 7 has no API for this.
import ts from 'typescript-5'
import { ENTRIES, PACKAGES, repository } from './packages.ts'

export const API_FOLDER = join(repository, 'api')

const printer = ts.createPrinter({ removeComments: true })

/** The text of each package's report, by the name of its file. */
export function apiReports(): Record<string, string> {
  const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ESNext, types: [] }
  const program = ts.createProgram(
    ENTRIES.map(({ types }) => types),
    options,
  )
  const reports = PACKAGES.flatMap(({ name, folder }) => {
    const entries = ENTRIES.filter(({ types }) => types.startsWith(folder + sep))
    if (entries.length === 0) return []
    const text = `The public API of ${name}. Written by \`npm run api\`.\n${report(program, folder, entries)}`
    return [[`${name.replace('@wireup/', '')}.txt`, text]]
  })
  return Object.fromEntries(reports)
}

function report(program: ts.Program, folder: string, entries: typeof ENTRIES): string {
  const checker = program.getTypeChecker()
  const isOwn = (node: ts.Node): boolean =>
    join(node.getSourceFile().fileName).startsWith(join(folder, 'dist'))
  const statementsOf = (symbol: ts.Symbol | undefined): ts.Node[] => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    return (target?.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => isOwn(node) && node.parent && ts.isSourceFile(node.parent))
  }

  const exported = new Set<ts.Node>()
  const sections = entries.map(({ specifier, types }) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(types) as ts.SourceFile)
    const symbols = module ? checker.getExportsOfModule(module) : []
    const blocks = symbols
      .sort((one, other) => (one.name < other.name ? -1 : 1))
      .map((symbol) => {
        const statements = statementsOf(symbol)
        for (const statement of statements) exported.add(statement)
        const typeOnly = symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration) ? 'type ' : ''
        const heading = `// export ${typeOnly}${symbol.name}${statements.length ? '' : ', from another package'}`
        return [heading, ...statements.map(print)].join('\n')
      })
    return section(specifier, blocks)
  })

  const augmentations = program
    .getSourceFiles()
    .filter(isOwn)
    .flatMap(({ statements }) => statements.filter(ts.isModuleDeclaration))
    .filter(({ name }) => ts.isStringLiteral(name) || name.text === 'global')

  // A type that is not exported still breaks users if it changes, where an export refers to it.
  const known = new Set([...exported, ...augmentations])
  const referred: ts.Node[] = []
  const follow = (node: ts.Node): void => {
    for (const statement of ts.isIdentifier(node) ? statementsOf(checker.getSymbolAtLocation(node)) : []) {
      if (!known.has(statement)) referred.push(statement)
      known.add(statement)
    }
    ts.forEachChild(node, follow)
  }
  for (const statement of known) follow(statement)

  return [
    ...sections,
    augmentations.length > 0 ? section('Augmentations', augmentations.map(print).sort()) : '',
    referred.length > 0 ? section('Referred to, but not exported', referred.map(print).sort()) : '',
  ].join('')
}

function print(node: ts.Node): string {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
  return text
    .replace(/^(export )?(default )?(declare (?!module|global))?/, '')
    .replace(/^ +private (?!constructor).*\n/gm, '')
}

function section(heading: string, blocks: readonly string[]): string {
  return `\n== ${heading}\n\n${blocks.join('\n\n') || 'No exports.'}\n`
}

if (import.meta.main) {
  const reports = apiReports()
  rmSync(API_FOLDER, { recursive: true, force: true })
  mkdirSync(API_FOLDER)
  for (const [name, text] of Object.entries(reports)) writeFileSync(join(API_FOLDER, name), text)
}

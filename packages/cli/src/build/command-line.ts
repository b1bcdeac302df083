import { existsSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { Compiler, Project } from './compiler.ts'

const BUILD_FLAG = /^(-b|--build)$/i
/** These go with `--build` alone, so the compiler's parser for the other options refuses them. */
const BUILD_OPTION = /^(-[vfd]|--(verbose|force|dry|clean|stopBuildOnErrors|builders))$/i
const NO_OUTPUT = ['help', 'all', 'version', 'init', 'showConfig', 'listFilesOnly']

/** The arguments of `wireup build`, which are those of `tsc`. */
export interface CommandLine {
  /** What to give `tsc`. */
  args: string[]
  watch: boolean
  /** The projects that it compiles, each after those that it references. */
  projects(): Project[]
  /** In build mode: what to give `tsc` to build only some of them. */
  argsFor?(projects: Project[]): string[]
}

export function isBuildMode(args: readonly string[]): boolean {
  return BUILD_FLAG.test(args[0] ?? '')
}

export function readCommandLine(compiler: Compiler, args: string[]): CommandLine {
  const isBuild = isBuildMode(args)
  const common = withoutBuildOptions(args)
  const parsed = compiler.parseArguments(common)
  const { project, watch, ...overrides } = parsed.options
  const onlyTsc: CommandLine = { args, watch: false, projects: () => [] }
  if (parsed.errors.length > 0 || NO_OUTPUT.some((name) => overrides[name])) return onlyTsc
  const compiles = (projects: () => Project[]) => ({ args, watch: Boolean(watch), projects })
  const read = (path: string) => compiler.readProject(path, overrides)

  if (isBuild) {
    if (args.some((arg) => /^(-d|--dry|--clean)$/i.test(arg))) return onlyTsc
    const roots = parsed.fileNames.length > 0 ? parsed.fileNames : ['.']
    const flags = args.filter((arg, index) => index > 0 && !roots.includes(arg))
    const argsFor = (some: Project[]) => [
      '--build',
      ...some.map(({ configPath = '' }) => configPath),
      ...flags,
    ]
    return { ...compiles(() => withReferences(roots, read)), argsFor }
  }
  // Without references, `tsc` refuses the options of `--build`.
  const alone = (projects: () => Project[]) => (common.length === args.length ? compiles(projects) : onlyTsc)
  if (parsed.fileNames.length > 0)
    return project
      ? onlyTsc
      : alone(() => [compiler.readFiles?.({ ...parsed, options: overrides }) ?? parsed])
  const path = typeof project === 'string' ? configIn(project) : nearestConfig(process.cwd())
  if (!path || !existsSync(path)) return onlyTsc
  if (!read(path).projectReferences?.length) return alone(() => [read(path)])
  // `tsc` builds references only when it is told to.
  const index = args.findIndex((arg) => /^(-p|--project)$/i.test(arg))
  return readCommandLine(compiler, ['--build', path, ...(index === -1 ? args : args.toSpliced(index, 2))])
}

function withoutBuildOptions(all: string[]): string[] {
  const args = isBuildMode(all) ? all.slice(1) : all
  // Outside build mode, `-v` and `-d` mean something else.
  const isBuildOption = (arg: string) => BUILD_OPTION.test(arg) && (isBuildMode(all) || arg.startsWith('--'))
  const isValueOfOne = (arg: string, before = '') => isBuildOption(before) && /^(\d+|true|false)$/.test(arg)
  return args.filter((arg, index) => !isBuildOption(arg) && !isValueOfOne(arg, args[index - 1]))
}

function withReferences(roots: string[], read: (path: string) => Project): Project[] {
  const seen = new Set<string>()
  const visit = (name: string): Project[] => {
    const path = configIn(name)
    if (seen.has(path) || !existsSync(path)) return []
    seen.add(path)
    const project = read(path)
    return [...(project.projectReferences ?? []).flatMap((reference) => visit(reference.path)), project]
  }
  return roots.flatMap(visit)
}

/** The tsconfig.json that a file's or a folder's name stands for. */
export function configIn(name: string): string {
  return resolve(name, statSync(name, { throwIfNoEntry: false })?.isFile() ? '' : 'tsconfig.json')
}

function nearestConfig(folder: string): string | undefined {
  const path = join(folder, 'tsconfig.json')
  if (existsSync(path)) return path
  return dirname(folder) === folder ? undefined : nearestConfig(dirname(folder))
}

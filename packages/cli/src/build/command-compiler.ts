import { spawnSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import {
  type CompilerOptions,
  JAVASCRIPT_OUTPUT,
  type OutputFile,
  type Overlay,
  writeOutput,
} from '@wireup/transform/internal'
import { UsageError } from '../explain.ts'
import { parseArguments, toArguments } from './command-arguments.ts'
import type { Compiler, Project, Watched } from './compiler.ts'
import { Mirror } from './mirror.ts'
import { watchRounds } from './watch-rounds.ts'

/** A project, and the options of the command line that `tsc` has to be given again. */
type Shown = Project & { overrides?: CompilerOptions }

interface ShownConfig {
  compilerOptions?: CompilerOptions
  files?: string[]
  references?: { path: string }[]
}

const PATH_OPTIONS = ['rootDir', 'outDir', 'declarationDir', 'tsBuildInfoFile']
const PATH_LIST_OPTIONS = ['rootDirs', 'typeRoots']
const EMITTED = /^TSFILE: +(.*?)\r?\n/gm
const NO_JAVASCRIPT = /\.d(?:\.\w+)?\.[cm]?ts$|\.json$/
const SOURCE_EXTENSION = /\.([cm]?)[jt]sx?$/

/** TypeScript 7.0, whose API can't emit. Its command compiles a mirror of the project, in which the sources are wired. */
export class CommandCompiler implements Compiler {
  readonly #tsc: string

  constructor(tsc: string) {
    this.#tsc = tsc
  }

  parseArguments(args: string[]): Project {
    return parseArguments(args)
  }

  readProject(configPath: string, overrides: CompilerOptions): Shown {
    const { compilerOptions = {}, files = [], references } = this.#show(configPath, overrides)
    const absolute = (path: string) => resolve(dirname(configPath), path)
    return {
      configPath,
      overrides,
      fileNames: files.map(absolute),
      options: { pretty: overrides.pretty, ...withPaths(compilerOptions, absolute) },
      projectReferences: references?.map(({ path }) => ({ path: absolute(path) })),
      errors: [],
    }
  }

  readFiles({ fileNames, options }: Project): Shown {
    return { fileNames, overrides: options, options: withPaths(options, resolve), errors: [] }
  }

  emit(project: Shown, overlay: Overlay, choose: () => string[]): OutputFile[] {
    const files = new Map(this.#filesOf(project).map((path) => [path, overlay.read(path)]))
    const sources = choose()
    if (sources.length === 0) return []
    const { printed, outputs } = this.#compile(project, files, { noCheck: true, noEmitOnError: false })
    const listed = new Set(project.fileNames.map((path) => resolve(path)))
    const { rootDir, outDir } = foldersOf(project, [...files.keys()])
    return sources.flatMap((source) => {
      const stem = (outDir ? join(outDir, relative(rootDir, source)) : source).replace(
        SOURCE_EXTENSION,
        '.$1js',
      )
      const paths = [stem, `${stem}x`, `${stem}.map`, `${stem}x.map`].filter((path) => outputs.has(path))
      if (paths.length === 0 && listed.has(source))
        throw new Error(`TypeScript emitted nothing for ${source}.\n${printed}`)
      return paths.map((path) => ({ path, text: outputs.get(path) as string, source }))
    })
  }

  /** `tsc --watch` itself would write each file before it could be wired. */
  watch({ projects, hold, finish }: Watched): Promise<void> {
    return watchRounds(projects, (current, read) => {
      let errors = 0
      for (const project of current) {
        const files = new Map(this.#filesOf(project).map((path) => [path, undefined]))
        for (const path of files.keys()) read.add(path)
        const pretty = project.options.pretty ?? Boolean(process.stdout.isTTY && !process.env.NO_COLOR)
        const { printed, outputs } = this.#compile(project, files, { pretty })
        // It would tell the next `tsc` of outputs that have since been replaced.
        if (project.configPath) rmSync(buildInfoOf(project.configPath, project.options), { force: true })
        for (const [path, text] of outputs) (JAVASCRIPT_OUTPUT.test(path) ? hold : writeOutput)(path, text)
        process.stdout.write(printed)
        errors += stripVTControlCharacters(printed).match(/\berror TS\d+:/g)?.length ?? 0
      }
      return errors + finish(errors > 0)
    })
  }

  /** Runs `tsc` in a mirror. Gives what it printed, and what it wrote by the paths that the files should have. */
  #compile(project: Shown, files: Map<string, string | undefined>, more: CompilerOptions) {
    const { configPath, fileNames, options, overrides = {} } = project
    const { rootDir, outDir } = foldersOf(project, [...files.keys()])
    const mirror = new Mirror()
    const inside = (path: string) => mirror.inside(resolve(path))
    try {
      mirror.fill({
        files: new Map([...files].filter(([path, text]) => text !== undefined || !isInstalled(path))),
        folders: [process.cwd(), dirname(configPath ?? resolve('_'))],
        outputs: [outDir, options.declarationDir].filter((folder) => typeof folder === 'string'),
      })
      if (configPath) this.#refuseAbsolutePaths(configPath, mirror)
      const all = {
        ...withPaths(overrides, inside),
        ...withPaths(
          { outDir, declarationDir: options.declarationDir, rootDir: outDir ? rootDir : options.rootDir },
          inside,
        ),
        ...more,
        incremental: true,
        tsBuildInfoFile: join(mirror.root, 'build.tsbuildinfo'),
        listEmittedFiles: true,
      }
      const inputs = configPath ? ['-p', inside(configPath)] : fileNames.map(inside)
      const printed = this.#run([...inputs, ...toArguments(all)], inside('.'))
      const written = Array.from(printed.matchAll(EMITTED), ([, path = '']) => resolve(path))
      const outputs = written.filter((path) => path.startsWith(mirror.root) && path !== all.tsBuildInfoFile)
      return {
        printed: printed.replace(EMITTED, '').replaceAll(mirror.root, ''),
        outputs: new Map(outputs.map((path) => [mirror.outside(path), readFileSync(path, 'utf8')])),
      }
    } finally {
      mirror.remove()
    }
  }

  /** Such a path leads out of the mirror, to the source as it was before the transform. */
  #refuseAbsolutePaths(configPath: string, mirror: Mirror): void {
    const inside = mirror.inside(configPath)
    const { files = [], compilerOptions: { paths = {}, rootDirs = [] } = {} } = this.#show(inside, {})
    const named = [...files, ...(rootDirs as string[])].map((path) => resolve(dirname(inside), path))
    const aliased = Object.values(paths as Record<string, string[]>)
      .flat()
      .filter(isAbsolute)
    const outside = [...named, ...aliased].find(
      (path) => !resolve(path).startsWith(mirror.root) && !isInstalled(path),
    )
    if (!outside) return
    throw new UsageError(
      `With TypeScript 7.0, \`wireup build\` can't follow the absolute path ${outside} in ${configPath}.`,
      'Make the path relative, or install TypeScript 7.1 or later.',
    )
  }

  /** Every file of the program. */
  #filesOf({ configPath, fileNames, overrides = {} }: Shown): string[] {
    const printed = this.#run([
      ...(configPath ? ['-p', configPath] : fileNames),
      ...toArguments(overrides),
      '--listFilesOnly',
    ])
    return printed.split(/\r?\n/).flatMap((line) => (isAbsolute(line) ? resolve(line) : []))
  }

  /** Gives nothing for settings that are wrong, which `tsc` reports when it builds. */
  #show(configPath: string, overrides: CompilerOptions): ShownConfig {
    const printed = this.#run(['-p', configPath, ...toArguments(overrides), '--showConfig'])
    return printed.startsWith('{') ? JSON.parse(printed) : {}
  }

  #run(args: string[], cwd?: string): string {
    // `tsc` takes its folder from PWD where that is set.
    const env = cwd ? { ...process.env, PWD: cwd } : process.env
    const { stdout, stderr, signal, error } = spawnSync(process.execPath, [this.#tsc, ...args], {
      cwd,
      env,
      encoding: 'utf8',
      maxBuffer: Infinity,
    })
    if (error || signal) throw error ?? new Error(`TypeScript was stopped by ${signal}.`)
    return stdout + stderr
  }
}

/** The options, with each path changed. A list on the command line is one text. */
function withPaths(options: CompilerOptions, change: (path: string) => string): CompilerOptions {
  const changed = { ...options }
  for (const [name, value] of Object.entries(options)) {
    if (!value || value === 'null') continue
    if (PATH_OPTIONS.includes(name)) changed[name] = change(`${value}`)
    else if (PATH_LIST_OPTIONS.includes(name))
      changed[name] = (Array.isArray(value) ? value : `${value}`.split(',')).map((path) => change(path))
  }
  return changed
}

/** Without a tsconfig.json, the root is the folder that holds all the sources. */
function foldersOf({ configPath, options }: Project, files: string[]): { rootDir: string; outDir?: string } {
  const { rootDir = configPath && dirname(configPath), outDir } = options as Record<
    string,
    string | undefined
  >
  if (rootDir) return { rootDir, outDir }
  const sources = files.filter((path) => !NO_JAVASCRIPT.test(path) && !isInstalled(path))
  let common = dirname(sources[0] ?? resolve('_'))
  while (dirname(common) !== common && !sources.every((path) => path.startsWith(common + sep)))
    common = dirname(common)
  return { rootDir: common, outDir }
}

function buildInfoOf(configPath: string, options: CompilerOptions): string {
  const { tsBuildInfoFile, outDir, rootDir } = options as Record<string, string | undefined>
  const beside = configPath.replace(/(?:\.json)?$/, '.tsbuildinfo')
  if (tsBuildInfoFile || !outDir) return tsBuildInfoFile ?? beside
  return resolve(outDir, rootDir ? relative(rootDir, beside) : basename(beside))
}

function isInstalled(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path)
}

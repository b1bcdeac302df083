import { resolve } from 'node:path'
import {
  type ClassicApi,
  type CompilerDiagnostic,
  type CompilerOptions,
  createOverlayProgram,
  emitJavaScript,
  JAVASCRIPT_OUTPUT,
  type OutputFile,
  type Overlay,
  type Program,
  type WriteFile,
} from '@wireup/transform/internal'
import { isBuildMode } from './command-line.ts'
import { type Compiler, foundErrors, type Project, type Watched } from './compiler.ts'

type System = { writeFile: WriteFile }
type ReportStatus = (status: CompilerDiagnostic, newLine: string, options: unknown) => void
type Parsed = Project & { watchOptions?: unknown }

/** What is used here, beyond what it takes to emit. */
interface Api extends ClassicApi {
  parseCommandLine(args: string[]): Parsed
  parseBuildCommand(args: string[]): {
    buildOptions: CompilerOptions
    watchOptions: unknown
    projects: string[]
  }
  getParsedCommandLineOfConfigFile(path: string, overrides: CompilerOptions, host: object): Parsed | undefined
  createDiagnosticReporter(system: System, pretty: boolean): unknown
  createBuilderStatusReporter(system: System, pretty: boolean): unknown
  createWatchStatusReporter(system: System, pretty: boolean): ReportStatus
  createWatchCompilerHost(...args: unknown[]): object
  createWatchProgram(host: object): unknown
  createSolutionBuilderWithWatchHost(...args: unknown[]): object
  createSolutionBuilderWithWatch(host: object, ...args: unknown[]): { build(): unknown }
}

/** The codes of "Found 1 error" and "Found n errors", which end a round. */
const FOUND_ERRORS = new Set([6193, 6194])

/** TypeScript 5.9 and 6, which are written in JavaScript. */
export class ClassicCompiler implements Compiler {
  readonly #ts: Api
  /** Each project's last program, whose files needn't be parsed again while its options stay the same. */
  readonly #last = new Map<string | undefined, { options: string; program: Program }>()
  #isWatching = false

  constructor(ts: Api) {
    this.#ts = ts
  }

  parseArguments(args: string[]): Parsed {
    const parsed = this.#ts.parseCommandLine(args)
    // As `tsc` does: they start from the current folder, where a tsconfig.json's start from its own.
    for (const name of ['outDir', 'rootDir', 'declarationDir', 'baseUrl', 'tsBuildInfoFile']) {
      const path = parsed.options[name]
      if (typeof path === 'string') parsed.options[name] = resolve(path).replaceAll('\\', '/')
    }
    return parsed
  }

  readProject(configPath: string, overrides: CompilerOptions): Project {
    const host = { ...this.#ts.sys, onUnRecoverableConfigFileDiagnostic() {} }
    const parsed = this.#ts.getParsedCommandLineOfConfigFile(configPath, overrides, host)
    return { fileNames: [], options: {}, errors: [], ...parsed, configPath }
  }

  emit(project: Project, overlay: Overlay, choose: () => string[]): OutputFile[] {
    const { configPath, fileNames: rootNames, options, projectReferences } = project
    const last = this.#last.get(configPath)
    const parsed = last?.options === JSON.stringify(options) ? last.program : undefined
    const program = createOverlayProgram(this.#ts, { rootNames, options, projectReferences }, overlay, parsed)
    if (this.#isWatching) this.#last.set(configPath, { options: JSON.stringify(options), program })
    return choose().flatMap((source) => emitJavaScript(program, source))
  }

  watch({ args, projects, hold, finish }: Watched): void {
    const ts = this.#ts
    this.#isWatching = true
    // The build info waits too. Written early by a process that is then stopped, it would vouch for old JavaScript.
    const writeFile: WriteFile = (path, text, byteOrderMark) =>
      JAVASCRIPT_OUTPUT.test(path) || path.endsWith('.tsbuildinfo')
        ? hold(resolve(path), byteOrderMark ? `\ufeff${text}` : text)
        : ts.sys.writeFile(path, text, byteOrderMark)
    const system = { ...ts.sys, writeFile }
    const root = projects().at(-1)
    const pretty = Boolean(root?.options.pretty ?? (process.stdout.isTTY && !process.env.NO_COLOR))
    const report = ts.createDiagnosticReporter(system, pretty)
    const printStatus = ts.createWatchStatusReporter(system, pretty)
    const reportStatus: ReportStatus = (status, newLine, options) => {
      if (!FOUND_ERRORS.has(status.code)) return printStatus(status, newLine, options)
      const errors = Number(/\d+/.exec(status.messageText)?.[0] ?? 1)
      // The compiler starts to watch once this returns, and would miss an edit that was made during the wiring.
      process.nextTick(() => {
        const more = finish(errors > 0)
        const messageText = more > 0 ? foundErrors(errors + more) : status.messageText
        printStatus({ ...status, messageText }, newLine, options)
      })
    }

    if (isBuildMode(args)) {
      const { projects: roots, buildOptions, watchOptions } = ts.parseBuildCommand(args.slice(1))
      const reportBuild = ts.createBuilderStatusReporter(system, pretty)
      const host = ts.createSolutionBuilderWithWatchHost(system, undefined, report, reportBuild, reportStatus)
      ts.createSolutionBuilderWithWatch(host, roots, buildOptions, watchOptions).build()
      return
    }
    const { fileNames, options, watchOptions } = this.parseArguments(args)
    const reporting = [system, undefined, report, reportStatus]
    ts.createWatchProgram(
      root?.configPath
        ? ts.createWatchCompilerHost(root.configPath, options, ...reporting, watchOptions)
        : ts.createWatchCompilerHost(fileNames, options, ...reporting, undefined, watchOptions),
    )
  }
}

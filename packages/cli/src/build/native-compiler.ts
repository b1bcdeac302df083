import { rmSync } from 'node:fs'
import { resolve } from 'node:path'
import {
  type CompilerOptions,
  JAVASCRIPT_OUTPUT,
  type OutputFile,
  type Overlay,
  writeOutput,
} from '@wireup/transform/internal'
import type { Compiler, Project, Watched } from './compiler.ts'
import type { NativeApi, NativeProgram, Session } from './native-api.ts'
import { watchRounds } from './watch-rounds.ts'

const ERROR_CATEGORY = 1
const FILE_OPERATIONS = 'directoryExists fileExists getAccessibleEntries realpath stat writeFile removeFile'

/** TypeScript 7, which runs in a process of its own. */
export class NativeCompiler implements Compiler {
  readonly #ts: NativeApi

  constructor(ts: NativeApi) {
    this.#ts = ts
  }

  parseArguments(args: string[]): Project {
    return this.#inSession((session) => session.parseCommandLine(args))
  }

  readProject(configPath: string, overrides: CompilerOptions): Project {
    const parsed = this.#inSession((session) => session.parseConfigFile(configPath))
    return { ...parsed, options: { ...parsed.options, ...overrides }, configPath }
  }

  emit(project: Project, overlay: Overlay, choose: () => string[]): OutputFile[] {
    const { useOS } = this.#ts.serverFS
    const fs = {
      ...Object.fromEntries(FILE_OPERATIONS.split(' ').map((name) => [name, useOS])),
      readFile: (path: string) => overlay.read(path) ?? useOS,
    }
    return this.#inSession((session) => {
      const program = programOf(session, project, { noCheck: true, noEmitOnError: false })
      const present = new Set(program.getSourceFileNames().map((path) => resolve(path)))
      const sources = choose().filter((source) => present.has(source))
      if (sources.length === 0) return []
      const { outputFiles } = program.getJavaScriptEmit(sources)
      return Array.from(outputFiles, ([path, { text, sourceFileName }]) => {
        const source = sourceFileName ?? outputFiles.get(path.replace(/\.map$/, '') as string)?.sourceFileName
        return { path: resolve(path), text, source: resolve(source ?? '') }
      })
    }, fs)
  }

  /** `tsc --watch` itself would write each file before it could be wired. */
  watch({ projects, hold, finish }: Watched): Promise<void> {
    return watchRounds(projects, (current, read) => {
      let errors = 0
      for (const project of current) {
        errors += this.#inSession((session) => this.#compile(session, project, hold, read))
      }
      return errors + finish(errors > 0)
    })
  }

  /** Checks a project and emits it as `tsc` does, and gives the number of errors. */
  #compile(session: Session, project: Project, hold: Watched['hold'], read: Set<string>): number {
    const { options } = project
    const program = programOf(session, project)
    for (const path of program.getSourceFileNames()) read.add(resolve(path))
    const found = [...program.getConfigFileParsingDiagnostics(), ...firstStageWithErrors(program)]
    if (options.declaration || options.composite) found.push(...program.getDeclarationDiagnostics())
    if (!options.noEmit && !(options.noEmitOnError && found.length > 0)) {
      // It would tell the next `tsc` of outputs that have since been replaced.
      const buildInfo = session.getTsBuildInfoEmitOutputFilePath({ ...options, incremental: true })
      if (buildInfo) rmSync(buildInfo, { force: true })
      for (const [path, { text }] of program.emitToString().outputFiles) {
        if (JAVASCRIPT_OUTPUT.test(path)) hold(resolve(path), text)
        else writeOutput(path, text)
      }
    }
    const diagnostics = this.#ts.sortAndDeduplicateDiagnostics(found)
    const pretty = options.pretty ?? (process.stdout.isTTY && !process.env.NO_COLOR)
    const format = pretty ? this.#ts.formatDiagnosticsWithColorAndContext : this.#ts.formatDiagnostics
    process.stdout.write(format(diagnostics, session))
    return diagnostics.filter(({ category }) => category === ERROR_CATEGORY).length
  }

  /** A new session each time, since one remembers the files that it has read. */
  #inSession<Result>(use: (session: Session) => Result, fs?: object): Result {
    const session = new this.#ts.API({ cwd: process.cwd(), fs })
    try {
      return use(session)
    } finally {
      session.close()
    }
  }
}

function programOf(session: Session, project: Project, overrides?: CompilerOptions): NativeProgram {
  const { fileNames, options, projectReferences, errors } = project
  const more = { projectReferences, configFileParsingDiagnostics: errors }
  return session.createProgram(fileNames, { ...options, ...overrides }, more)
}

/** `tsc` checks no types while the syntax or the options are wrong. */
function firstStageWithErrors(program: NativeProgram): readonly { category: number }[] {
  const syntax = program.getSyntacticDiagnostics()
  if (syntax.length > 0) return syntax
  const general = [...program.getProgramDiagnostics(), ...program.getGlobalDiagnostics()]
  return general.length > 0 ? general : program.getSemanticDiagnostics()
}

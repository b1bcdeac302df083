import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { findSourceImport, type OutputFile, Overlay, writeOutput } from '@wireup/transform/internal'
import type { Compiler, Project } from './compiler.ts'

/** What `tsc` has just done. */
export interface Round {
  failed: boolean
  wrote(path: string): boolean
}

/** Replaces the JavaScript that `tsc` emits with that of the transformed sources. One lasts as long as a watcher. */
export class Rewirer {
  readonly #compiler: Compiler
  /** For each project: the code that a source was last emitted from, and where that went. */
  readonly #emitted = new Map<string | undefined, Map<string, { code?: string; paths: string[] }>>()

  constructor(compiler: Compiler) {
    this.#compiler = compiler
  }

  /** Prints the transform's errors in the projects that have `noEmitOnError`, and gives their number. It writes nothing. */
  countRefusals(projects: Project[]): number {
    const errors = projects.flatMap((project) => {
      if (!project.options.noEmitOnError || project.fileNames.length === 0) return []
      const overlay = new Overlay(project)
      this.#compiler.emit(project, overlay, () => [])
      // The compiler refuses a mistake of syntax itself.
      return overlay.errors.filter(({ code }) => code !== 'SYNTAX')
    })
    print('error', errors)
    return errors.length
  }

  /** Prints the transform's errors and warnings. Gives the number of errors, and the files that it wired. */
  rewire(projects: Project[], round: Round): { errors: number; replaced: Set<string> } {
    const replaced = new Set<string>()
    let errors = 0
    for (const project of projects) {
      const overlay = new Overlay(project)
      for (const output of this.#emit(project, overlay, round)) {
        writeOutput(output.path, overlay.restoreMap(output).text)
        replaced.add(output.path)
      }
      const warnings = [...overlay.wired.values()].flatMap(({ warnings }) => warnings)
      // The compiler has reported a mistake of syntax in its own words.
      const refusals = overlay.errors.filter(({ code }) => code !== 'SYNTAX' || !round.failed)
      print('warning', warnings)
      print('error', refusals)
      errors += refusals.length
    }
    return { errors, replaced }
  }

  #emit(project: Project, overlay: Overlay, { failed, wrote }: Round): OutputFile[] {
    const { noEmit, emitDeclarationOnly, noEmitOnError } = project.options
    if (noEmit || emitDeclarationOnly || project.fileNames.length === 0) {
      for (const path of project.fileNames) overlay.read(path)
      return []
    }
    const emitted = this.#emitted.get(project.configPath) ?? new Map()
    this.#emitted.set(project.configPath, emitted)
    // `tsc` may have skipped a file whose wiring changed with a file that it follows, so this doesn't go by `tsc` alone.
    const isOutdated = (source: string) => {
      const last = emitted.get(source)
      return last?.code !== overlay.wired.get(source)?.code || last?.paths.some(wrote)
    }
    const outputs = this.#compiler
      .emit(project, overlay, () =>
        [...new Set([...overlay.wired.keys(), ...emitted.keys()])].filter(isOutdated),
      )
      // After errors, `tsc` may have chosen to leave the old output, or none.
      .filter(({ path }) => !failed || wrote(path) || (!noEmitOnError && existsSync(path)))
    for (const { source } of outputs)
      emitted.set(source, { code: overlay.wired.get(source)?.code, paths: [] })
    for (const { source, path } of outputs) emitted.get(source).paths.push(path)
    return outputs
  }
}

/** Warns of output that would run the sources in its own place. The output must have been written. */
export function checkOutput(projects: Project[]): void {
  for (const { options } of projects) {
    const { outDir, noEmit } = options
    const found =
      typeof outDir === 'string' && !noEmit && existsSync(outDir) && findSourceImport(resolve(outDir))
    if (found) print('warning', [found])
  }
}

function print(level: 'error' | 'warning', diagnostics: { code: string; message: string }[]): void {
  for (const { code, message } of diagnostics) console.log(`${level} ${code}: ${message}\n`)
}

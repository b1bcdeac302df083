import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { writeOutput } from '@wireup/transform/internal'
import { type CommandLine, isBuildMode, readCommandLine } from '../build/command-line.ts'
import type { Compiler, Project } from '../build/compiler.ts'
import { findCompiler } from '../build/find-compiler.ts'
import { checkOutput, Rewirer } from '../build/rewire.ts'
import { stagesOf } from '../build/stages.ts'

/** The exit codes of `tsc` for errors that kept it from writing its output, and for those that didn't. */
const ERRORS_WITHOUT_OUTPUT = 1
const ERRORS_WITH_OUTPUT = 2

/**
 * Does what `tsc` does with these arguments, with the transform, and gives the exit code. The real `tsc` checks the
 * sources and writes every file. Then the JavaScript of the sources that use Wireup is emitted again, wired.
 */
export async function build(args: string[]): Promise<number> {
  const { compiler, tsc } = await findCompiler(process.cwd())
  const commandLine = readCommandLine(compiler, args)
  if (commandLine.watch) {
    await watch(compiler, commandLine)
    return 0
  }
  const run = (args: string[]) => {
    const { status, error } = spawnSync(process.execPath, [tsc, ...args], { stdio: 'inherit' })
    if (error) throw error
    return status
  }
  const rewirer = new Rewirer(compiler)
  const started = Date.now()
  const built: Project[] = []
  let status: number | null = 0
  for (const { args, projects } of stagesOf(commandLine)) {
    if (rewirer.countRefusals(projects) > 0) {
      // For the compiler's own errors. Not every project that is referenced may be checked without being emitted.
      if (!isBuildMode(args)) run([...args, '--noEmit'])
      status = ERRORS_WITHOUT_OUTPUT
    } else {
      status = run(args)
      built.push(...projects)
    }
    if (status !== 0) break
  }
  // It was killed, so nothing can be said of what it wrote.
  if (status === null) return 1
  const wrote = (path: string) => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= started
  const { errors } = rewirer.rewire(built, { failed: status !== 0, wrote })
  checkOutput(built)
  return status || (errors > 0 ? ERRORS_WITH_OUTPUT : 0)
}

async function watch(compiler: Compiler, { args, projects }: CommandLine): Promise<void> {
  const rewirer = new Rewirer(compiler)
  const held = new Map<string, string>()
  const finish = (failed: boolean): number => {
    try {
      const current = projects()
      const refusals = rewirer.countRefusals(current)
      // What is held waits for a round without them.
      if (refusals > 0) return refusals
      const { errors, replaced } = rewirer.rewire(current, { failed, wrote: (path) => held.has(path) })
      for (const [path, text] of held) if (!replaced.has(path)) writeOutput(path, text)
      held.clear()
      checkOutput(current)
      return errors
    } catch (error) {
      // Such as a package.json that is half edited. What is held waits for the next round.
      console.log(`error: ${(error as Error).message}\n`)
      return 1
    }
  }
  await compiler.watch({ args, projects, hold: (path, text) => held.set(path, text), finish })
}

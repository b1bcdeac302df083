import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { writeOutput } from '@wireup/transform/internal'
import { type CommandLine, readCommandLine } from '../build/command-line.ts'
import type { Compiler } from '../build/compiler.ts'
import { findCompiler } from '../build/find-compiler.ts'
import { Rewirer } from '../build/rewire.ts'

/** The exit code of `tsc` for errors that didn't keep it from writing its output. */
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
  const started = Date.now()
  const { status, error } = spawnSync(process.execPath, [tsc, ...commandLine.args], { stdio: 'inherit' })
  if (error) throw error
  // It was killed, so nothing can be said of what it wrote.
  if (status === null) return 1
  const wrote = (path: string) => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= started
  const { errors } = new Rewirer(compiler).rewire(commandLine.projects(), { failed: status !== 0, wrote })
  return status || (errors > 0 ? ERRORS_WITH_OUTPUT : 0)
}

async function watch(compiler: Compiler, { args, projects }: CommandLine): Promise<void> {
  const rewirer = new Rewirer(compiler)
  const held = new Map<string, string>()
  const finish = (failed: boolean): number => {
    try {
      const { errors, replaced } = rewirer.rewire(projects(), { failed, wrote: (path) => held.has(path) })
      for (const [path, text] of held) if (!replaced.has(path)) writeOutput(path, text)
      held.clear()
      return errors
    } catch (error) {
      // Such as a package.json that is half edited. What is held waits for the next round.
      console.log(`error: ${(error as Error).message}\n`)
      return 1
    }
  }
  await compiler.watch({ args, projects, hold: (path, text) => held.set(path, text), finish })
}

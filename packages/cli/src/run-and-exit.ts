import { explain } from './explain.ts'

/**
 * Runs a command in a process that it shares with the user's module, which may print, exit,
 * or leave sockets and timers open. Standard output gets the command's result and nothing else.
 */
export async function runAndExit(command: () => Promise<string>): Promise<never> {
  const { stdout, stderr } = process
  const print = stdout.write.bind(stdout)
  stdout.write = stderr.write.bind(stderr)
  // A reader such as `head` may leave early.
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
  // A module that reads the command line must not find our arguments there.
  process.argv.length = 2
  process.on('exit', failUnfinished)

  const [write, text, code] = await command().then(
    (result) => [print, result, 0] as const,
    (error) => [stderr.write.bind(stderr), explain(error), 1] as const,
  )
  process.off('exit', failUnfinished)
  await new Promise((flushed) => write(text, flushed))
  process.exit(code)
}

/** Otherwise a `process.exit(0)` in the module would pass the check. */
function failUnfinished(code: number): void {
  const fix =
    code === 1
      ? 'See what it printed. Nest exits when its start-up fails, unless it is given `abortOnError: false`.'
      : 'Export the container from a module that does not exit, or wait forever, when it is imported.'
  process.stderr.write(`The module ended the process while it was loading.\n  Fix: ${fix}\n`)
  process.exitCode = 1
}

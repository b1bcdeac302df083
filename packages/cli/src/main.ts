import { createRequire } from 'node:module'
import { Command, Option } from 'commander'
import { check } from './commands/check.ts'
import { FORMATS, graph } from './commands/graph.ts'
import { explain } from './explain.ts'
import { runAndExit } from './run-and-exit.ts'

const { version } = createRequire(import.meta.url)('../package.json')

const program = new Command('wireup')
  .description('Build a project that uses Wireup, and check and draw its container.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help to see the usage.')

function command(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<file>', 'a module that exports a container and, to include routes, its app')
    .option('-e, --export <name>', 'the container to use, where the module exports several')
}

command(
  'check',
  "print every problem in the wiring, with the compiler's help, and the providers that nothing uses",
)
  .option('--strict', 'fail on a warning too')
  .action((file, options) => runAndExit(() => check(file, options)))

command('graph', 'draw the services and what they depend on')
  .addOption(
    new Option('-f, --format <format>', 'by default, what --output ends in, or else mermaid').choices(
      Object.keys(FORMATS),
    ),
  )
  .option('-o, --output <path>', 'write to this file, not to standard output')
  .action((file, options) => runAndExit(() => graph(file, options)))

program
  .command('build')
  .description("do what tsc does, with the project's own TypeScript and with the transform")
  .usage('[-p tsconfig.json] [--watch] [any other arguments of tsc]')
  .argument('[arguments...]')
  .allowUnknownOption()
  .action(async (args: string[]) => {
    const { build } = await import('./commands/build.ts')
    process.exitCode = await build(args).catch((error) => {
      process.stderr.write(explain(error))
      return 1
    })
  })

await program.parseAsync()

import { type Container, config } from '@wireup/core'
import { Command } from 'commander'
import { frameworks } from '../http/frameworks.ts'
import { listen, type Servable } from '../http/listen.ts'
import { untilSignal } from '../shutdown.ts'
import { transferAs } from './as-user.ts'

/** The command line. A command gets a scope of its own, and prints its result once that has closed. */
export async function runCommand(container: Container, args: string[]): Promise<void> {
  const program = new Command('npm start --').description(
    `Without a command, serves the ledger over HTTP: [--framework ${Object.keys(frameworks).join('|')}]`,
  )

  orderCommand('transfer', 'move money now').action(async ({ user, ...order }) => {
    console.log(JSON.stringify(await transferAs(container, user, order)))
  })

  orderCommand('enqueue', 'leave a transfer for a worker').action(async ({ user, ...order }) => {
    const { enqueue } = await import('./queue.ts')
    console.log(`Queued as job ${await enqueue(container, user, order)}.`)
  })

  program
    .command('worker')
    .description('make the transfers that are queued in Redis')
    .action(async () => {
      await using _ = await (await import('./queue.ts')).startWorker(container)
      await untilSignal('Waiting for jobs.')
    })

  program
    .command('mcp')
    .description('serve MCP tools on standard input and output')
    .requiredOption('--user <name>', 'whom the tools act for')
    .action(async ({ user }) => (await import('./mcp.ts')).serveStdio(container, user))

  serverCommand('graphql', 'http', () => import('./graphql.ts'))
  serverCommand('websocket', 'ws', () => import('./websocket.ts'))

  await program.parseAsync(args, { from: 'user' })

  function orderCommand(name: string, description: string): Command {
    return program
      .command(name)
      .description(description)
      .requiredOption('--user <name>', 'who is paying')
      .requiredOption('--from <account>', 'one of their accounts', decimal)
      .requiredOption('--to <account>', 'any other account', decimal)
      .requiredOption('--amount <cents>', 'a whole number', decimal)
      .option('--memo <text>', 'a note for the statement')
      .option('--key <text>', 'makes it safe to run the same command again')
  }

  function serverCommand(
    name: string,
    protocol: string,
    load: () => Promise<{ createApp(container: Container): Promise<Servable> }>,
  ): void {
    program
      .command(name)
      .description(`serve the ledger at /${name}`)
      .action(async () => {
        await container.start()
        const app = await (await load()).createApp(container)
        await using server = await listen(app, container.get(config<number>('port')))
        await untilSignal(`The ledger is at ${server.url.replace('http', protocol)}/${name}`)
      })
  }
}

/** `Number` alone would read 1e3 and 0x10, and take 10.00 for ten cents. */
function decimal(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : Number.NaN
}

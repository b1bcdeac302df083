import { parseArgs } from 'node:util'
import { type Container, config } from '@wireup/core'
import { type Framework, frameworks } from './http/frameworks.ts'
import { listen } from './http/listen.ts'
import { untilSignal } from './shutdown.ts'

/** Serves the ledger over HTTP until a signal comes. */
export async function serve(container: Container, args: string[]): Promise<void> {
  const { framework } = parseArgs({
    args,
    options: { framework: { type: 'string', default: 'fastify' } },
  }).values
  if (!Object.hasOwn(frameworks, framework)) {
    throw new Error(`--framework must be one of ${Object.keys(frameworks).join(', ')}, not "${framework}".`)
  }

  // The adapter would do this, but Fastify allows it only ten seconds, and a migration may need more.
  await container.start()
  const app = await frameworks[framework as Framework](container)
  await using server = await listen(app, container.get(config<number>('port')))
  const { url } = server
  await untilSignal(`The ledger is on ${framework} at ${url}. Try:

  curl ${url}/users
  curl ${url}/accounts -H 'x-user: alice'
  curl ${url}/transfers -H 'x-user: alice' -H 'content-type: application/json' -d '{"from":1,"to":3,"amount":250}'
  curl ${url}/accounts/1/statement -H 'x-user: alice'
`)
}

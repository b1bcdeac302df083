import { once } from 'node:events'
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js'
import type { Container, Scope } from '@wireup/core'
import { AccountService } from '../ledger/accounts.ts'
import { transferOrder } from '../ledger/input.ts'
import { TransferService } from '../ledger/transfers.ts'
import { drain, stopSignal } from '../shutdown.ts'
import { asUser } from './as-user.ts'
import { publicMessage } from './public-message.ts'

/** The ledger as tools that act for one user. Each call has a scope of its own. */
export function createMcpServer(container: Container, user: string): McpServer {
  async function call(
    signal: AbortSignal,
    work: (scope: Scope) => Promise<unknown>,
  ): Promise<CallToolResult> {
    try {
      const result = await asUser(container, user, async (scope) => {
        const value = await work(scope)
        // Nobody will hear the result of a call that was cancelled, so it is rolled back.
        signal.throwIfAborted()
        return value
      })
      return { content: [{ type: 'text', text: JSON.stringify(result) }] }
    } catch (error) {
      const text = signal.aborted ? 'Cancelled.' : publicMessage(error)
      return { content: [{ type: 'text', text }], isError: true }
    }
  }

  const server = new McpServer({ name: 'ledger', version: '1.0.0' })
  server.registerTool(
    'accounts',
    {
      description: "Lists the user's accounts, with balances in cents.",
      annotations: { readOnlyHint: true },
    },
    ({ signal }) => call(signal, async (scope) => (await scope.getAsync(AccountService)).list()),
  )
  server.registerTool(
    'transfer',
    { description: "Moves an amount in cents from one of the user's accounts.", inputSchema: transferOrder },
    (order, { signal }) => call(signal, async (scope) => (await scope.getAsync(TransferService)).send(order)),
  )
  return server
}

/** Serves one client, until it closes standard input or a signal comes. */
export async function serveStdio(container: Container, user: string): Promise<void> {
  // An unknown user is refused now, not at every call.
  await asUser(container, user, () => {})
  await createMcpServer(container, user).connect(new StdioServerTransport())
  await Promise.race([stopSignal(), once(process.stdin, 'end')])
  // Takes no more calls. `server.close()` would also drop the answers to those that are running.
  process.stdin.destroy()
  await drain(container.idle(), () => container.close().catch(console.error))
}

import { once } from 'node:events'
import { createServer, type RequestListener, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Container } from '@wireup/core'
import { drain } from '../shutdown.ts'

/** An app that is ready, and not yet listening. */
export interface Servable {
  server: Server
  /** Stops the server, waits for its requests, and then closes the container. */
  close(): Promise<void>
}

export interface Listening extends AsyncDisposable {
  url: string
}

/** For a framework that has no lifecycle of its own. */
export function servable(listener: RequestListener, container: Container): Servable {
  const server = createServer(listener)
  return {
    server,
    close: () => new Promise((stopped) => server.close(stopped)).then(() => container.close()),
  }
}

/** Listens on loopback. Disposing the result lets running requests finish, and then closes the app. */
export async function listen(app: Servable, port: number): Promise<Listening> {
  const { server } = app
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening')
  } catch (error) {
    await app.close()
    throw error
  }

  async function stop(): Promise<void> {
    // `close` drops only the connections that are idle now. The others would be kept alive afterwards.
    const sweep = setInterval(() => server.closeIdleConnections(), 50)
    await drain(app.close(), () => server.closeAllConnections()).finally(() => clearInterval(sweep))
  }

  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, [Symbol.asyncDispose]: stop }
}

import { once } from 'node:events'
import { type AddressInfo, connect, createServer } from 'node:net'
import type { Server } from '@wireup/conformance/app'

/**
 * Stands before a server, and resets its connection when the client closes one. workerd takes a plain close for
 * a client that has finished sending and still waits for its response.
 */
export async function withResets(server: Server): Promise<Server> {
  const proxy = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: '127.0.0.1', port: server.port, noDelay: true })
    client.pipe(upstream, { end: false })
    upstream.pipe(client)
    client.on('error', () => {}).on('close', () => upstream.resetAndDestroy())
    upstream.on('error', () => client.destroy())
  })
  await once(proxy.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }), 'listening')
  return {
    port: (proxy.address() as AddressInfo).port,
    close() {
      proxy.close()
      return server.close()
    },
  }
}

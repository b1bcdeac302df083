import assert from 'node:assert/strict'
import { once } from 'node:events'
import type { Server } from 'node:http'
import { type AddressInfo, connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { promisify } from 'node:util'
import type { Subject } from '../harness/types.ts'
import { proveRequests, type Workload } from '../request/proof.ts'

const HOST = '127.0.0.1'

export default async function server(module: string, workload: Workload): Promise<Subject> {
  const path = `/${workload}`
  const http: Server = (await import(`../servers/${module}.ts`)).default
  await once(http.listen(0, HOST), 'listening')
  const { port } = http.address() as AddressInfo
  const connections = promisify(http.getConnections).bind(http)

  // A bare socket, as an HTTP client would share code with the server and change what the JIT makes of it.
  async function send(): Promise<void> {
    const socket = connect(port, HOST)
    socket.write(`GET ${path} HTTP/1.1\r\nHost: ${HOST}:${port}\r\nConnection: close\r\n\r\n`)
    assert.match(await text(socket), /^HTTP\/1\.1 200 .*application\/json.*\r\n\r\n\{"hello":"world"\}$/s)
  }

  return {
    url: `http://${HOST}:${port}${path}`,
    async prove() {
      // Requests that the last round cut short must not reach the journal. This one queues behind them.
      await send()
      do await setTimeout(10)
      while ((await connections()) > 0)
      await proveRequests(workload, send)
    },
    sample() {
      const { user, system } = process.cpuUsage()
      return user + system
    },
  }
}

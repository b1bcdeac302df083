import { fork } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

/** What a request does after its first write. One that races is aborted by its client at any moment. */
const PLANS = ['succeeds', 'throws', 'succeeds', 'catches', 'races', 'succeeds', 'leaves']
const MOST_REQUESTS = 20_000

let lastId = 0

/** Starts an app in a process of its own, which clients keep busy between `load` and `rest`. */
export async function startApp(name, url) {
  const child = fork(join(import.meta.dirname, 'app.ts'), [name, url], {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  })
  const inFlight = new Map()
  const app = { name, requests: [], unknown: new Set(), stderr: '', exited: once(child, 'close') }
  child.stderr.on('data', (text) => {
    app.stderr += text
  })
  child.on('message', ({ unknown, waitsForAbort }) => {
    if (unknown) app.unknown.add(Number(unknown))
    inFlight.get(waitsForAbort)?.destroy()
  })
  const died = app.exited.then(() => ({ died: true }))
  async function answer(field) {
    for (;;) {
      const message = await Promise.race([once(child, 'message').then(([first]) => first), died])
      if (message.died) throw new Error(`${name} has died: ${app.stderr}`)
      if (field in message) return message[field]
    }
  }
  const ports = await answer('ports')

  function post(port, id, plan) {
    return new Promise((resolve) => {
      const headers = { 'x-id': id, 'x-plan': plan }
      const sent = request({ host: '127.0.0.1', port, method: 'POST', headers, agent: false })
      inFlight.set(id, sent)
      sent.on('response', (response) => resolve(response.resume().statusCode))
      sent.on('error', () => resolve(undefined)).end()
      if (plan === 'races') setTimeout(() => sent.destroy(), id % 20)
    }).finally(() => inFlight.delete(id))
  }

  let running = false
  let clients = []
  async function client([framework, port], first) {
    for (let step = first; running && child.connected && app.requests.length < MOST_REQUESTS; step++) {
      const [id, plan] = [++lastId, PLANS[step % PLANS.length]]
      const status = await post(port, id, plan)
      app.requests.push({ id, plan, framework, status })
      // While the database is down, failures would come as fast as they can be sent.
      if (plan === 'succeeds' && !(status < 300)) await sleep(50)
    }
  }

  return Object.assign(app, {
    frameworks: ports.map(([framework]) => framework),
    isAlive: () => child.connected,
    load() {
      running = true
      clients = [...ports, ...ports].map(client)
    },
    async rest() {
      running = false
      await Promise.all(clients)
    },
    /** How many connections its pool can give at once. */
    connections: () => child.send('fill') && answer('connections'),
    kill: (signal) => child.kill(signal),
  })
}

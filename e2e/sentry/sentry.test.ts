import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { conformance } from '@wireup/conformance'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { LOADER, NODES } from '../toolchains/project.ts'

/** Starts the app as Sentry's manual says to, with its SDK loaded before anything else. */
async function launch(options: { framework: string; settings?: object; miswired?: string }) {
  const args = [
    '--import',
    './fixtures/instrument.ts',
    ...LOADER,
    './fixtures/serve.ts',
    JSON.stringify(options),
  ]
  const child = spawn(NODES['24'], args, { cwd: import.meta.dirname })
  let complaints = ''
  child.stderr.on('data', (chunk) => {
    complaints += chunk
  })
  const closed = once(child, 'close').then(() => undefined)
  const [line] = (await Promise.race([once(createInterface({ input: child.stdout }), 'line'), closed])) ?? []
  if (!line) throw new Error(`The app did not start:\n${complaints}`)
  const close = () => {
    child.kill('SIGKILL')
    return closed
  }
  return { ...JSON.parse(line), close }
}

describe.for(['fastify', 'express'])('%s under Sentry', (framework) => {
  conformance({
    name: `${framework} under Sentry`,
    callbacks: true,
    skip: framework === 'express' ? { 'HTTP/2': "Express can't serve HTTP/2." } : {},
    launch: (settings) => launch({ framework, settings }),
  })

  test.for(['handler', 'guard', 'middleware'])('a miswired %s is refused at start-up', async (miswired) => {
    const { code, close } = await launch({ framework, miswired })
    await close()
    expect(code).toBe('MISSING_DEPENDENCY')
  })

  test("Sentry gets a guarded route's spans, and a handler's error", async () => {
    const { port, close } = await launch({ framework })
    onTestFinished(close)
    const ask = (path: string) => fetch(`http://127.0.0.1:${port}${path}`)
    expect((await ask('/secret/callback?guard=refuses')).status).toBe(401)
    expect((await ask('/fail?by=throw')).status).toBe(500)
    let sent = ''
    await vi.waitFor(async () => {
      sent += await (await ask('/sentry')).text()
      expect(sent).toContain('"GET /secret/callback"')
      expect(sent).toContain(`auto.http.${framework}`)
      expect(sent).toContain('"value":"boom"')
    }, 30_000)
  })
})

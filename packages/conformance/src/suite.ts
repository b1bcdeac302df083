import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { createApp } from './app/create-app.ts'
import type { AppSettings, Driver, RemoteDriver, Server } from './driver.ts'
import { Probe } from './probe.ts'
import { aborts } from './scenarios/aborts.ts'
import { chaos } from './scenarios/chaos.ts'
import { commits } from './scenarios/commits.ts'
import type { Context, Serve } from './scenarios/context.ts'
import { differential } from './scenarios/differential.ts'
import { failures } from './scenarios/failures.ts'
import { guards } from './scenarios/guards.ts'
import { lifecycle } from './scenarios/lifecycle.ts'
import { neighbours } from './scenarios/neighbours.ts'
import { scopes } from './scenarios/scopes.ts'
import { stalls } from './scenarios/stalls.ts'
import { timing } from './scenarios/timing.ts'
import { transports } from './scenarios/transports.ts'
import { undelivered } from './scenarios/undelivered.ts'
import { verdict } from './scenarios/verdict.ts'

/** Declares the whole suite for one driver. */
export function conformance(driver: Driver | RemoteDriver): void {
  describe(`conformance of ${driver.name}`, () => {
    const names: string[] = []
    const skips = Object.entries(driver.skip ?? {})
    const declare = (name: string, run: () => Promise<void>): void => {
      names.push(name)
      const [, reason] = skips.find(([start]) => startsWith(name, start)) ?? []
      test(name, ({ skip }) => (reason ? skip(reason) : run()))
    }

    const shared = new Map<string, Promise<Server>>()
    const sharedServer = (settings: AppSettings): Promise<Server> => {
      const key = JSON.stringify(settings)
      const server = shared.get(key) ?? launch(driver, settings)
      shared.set(key, server)
      return server
    }
    afterAll(async () => {
      await Promise.all([...shared.values()].map(async (server) => (await server).close()))
    }, 30_000)

    const context: Context = {
      driver,
      it: (name, run, settings = {}) =>
        declare(name, async () => {
          const probe = new Probe(await sharedServer(settings), settings.http2)
          await probe.reports()
          await run(probe)
          expect(await probe.reports(), 'errors given to onError').toEqual([])
        }),
      itAlone: (name, run) => {
        if ('serve' in driver) declare(name, () => run(closedAfterTest(driver), driver))
      },
    }
    for (const scenarios of [
      scopes,
      aborts,
      failures,
      commits,
      verdict,
      stalls,
      undelivered,
      guards,
      timing,
      transports,
      neighbours,
      lifecycle,
      differential,
      chaos,
    ])
      scenarios(context)

    for (const [start, reason] of skips) {
      if (!reason.trim()) throw new Error(`${driver.name} skips "${start}" without a reason.`)
      if ('serve' in driver && !names.some((name) => startsWith(name, start)))
        throw new Error(`${driver.name} skips "${start}", but no test's name starts so.`)
    }
  })
}

/** By whole words. */
function startsWith(name: string, start: string): boolean {
  return name.startsWith(start) && !/\w/.test(name.charAt(start.length))
}

async function launch(driver: Driver | RemoteDriver, settings: AppSettings): Promise<Server> {
  if ('launch' in driver) return driver.launch(settings)
  const app = createApp(settings)
  const server = await driver.serve(app)
  return {
    port: server.port,
    async close(): Promise<void> {
      await server.close()
      expect(app.journal.read('reports'), 'errors reported at shutdown').toEqual([])
    },
  }
}

function closedAfterTest(driver: Driver): Serve {
  return async (app) => {
    const server = await driver.serve(app)
    let closing: Promise<void> | undefined
    const close = (): Promise<void> => {
      closing ??= server.close()
      return closing
    }
    onTestFinished(close, 30_000)
    return { ...server, close }
  }
}

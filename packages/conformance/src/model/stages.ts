import { type Container, currentScope } from '@wireup/core'
import { json, post, step } from '../app/steps.ts'
import { sendHttp1 } from '../client.ts'
import type { Answer, Driver } from '../driver.ts'
import type { Cast } from './cast.ts'
import type { Scenario } from './scenario.ts'
import { Books, modelContainer, type World } from './services.ts'

/** The run that a stage is serving. */
export interface Run {
  readonly scenario: Scenario
  readonly world: World
  readonly cast: Cast
  /** Settles when a timeout is to answer or to throw. */
  readonly timeout: PromiseWithResolvers<Answer>
}

/** Containers, and perhaps a server, on which runs take turns. */
export interface Stage {
  /** The innermost first. */
  readonly containers: readonly Container[]
  /** Begins the request, scope or unit. `told` is fulfilled once the history says how it ended. */
  begin(run: Run): { readonly told: Promise<void>; leave?(): void }
  close(): Promise<void>
}

export interface StageSettings {
  readonly nested: boolean
  readonly gracePeriod: number
}

/** What the model is run on. */
export interface Subject {
  readonly isRequest: boolean
  readonly nests: boolean
  /** Whether it can tell a timeout's answer from the handler's, whatever the status. */
  readonly seesTimeouts: boolean
  stage(settings: StageSettings): Promise<Stage>
}

function subjectOf(open: (container: Container, main: () => unknown) => Promise<unknown>): Subject {
  return {
    isRequest: false,
    nests: false,
    seesTimeouts: false,
    async stage() {
      let current: Run
      const container = modelContainer(() => current.world)
      await container.start()
      return {
        containers: [container],
        begin(run) {
          current = run
          const { cast } = run
          return {
            told: cast.tell(
              'main',
              open(container, () => cast.result(() => cast.main())),
            ),
          }
        },
        close: () => container.close(),
      }
    },
  }
}

export const scopes: Subject = subjectOf((container, main) => container.scope(main))

export const units: Subject = subjectOf(
  (container, main) =>
    new Promise((resolve, reject) => {
      container.scope((scope) => scope.unit(main).then(resolve, reject)).catch(reject)
    }),
)

export function requestsOn(driver: Driver): Subject {
  return {
    isRequest: true,
    nests: driver.nests === true,
    seesTimeouts: !driver.oneFunction,
    stage: (settings) => serve(driver, settings),
  }
}

async function serve(driver: Driver, { nested, gracePeriod }: StageSettings): Promise<Stage> {
  let current: Run
  const container = modelContainer(() => current.world)
  const enter = step([], () => {
    current.cast.outerScope = currentScope()
    return undefined
  })
  const outer = nested ? { container: modelContainer(() => current.world), middleware: enter } : undefined
  const handle = async (_: unknown, books?: Books): Promise<Answer> =>
    json('done', await current.cast.main(books))
  const timeout = (): Promise<Answer> => current.timeout.promise
  const server = await driver.serve({
    container,
    outer,
    options: { gracePeriod, onError() {} },
    installs: 1,
    callReady: true,
    http2: false,
    middleware: [],
    routes: [
      post('/injected', step([Books], handle), { timeout }),
      post('/plain', step([], handle), { timeout }),
    ],
    recover: () => json('failed', current.scenario.recovers ? 200 : 422),
  })
  return {
    containers: outer ? [container, outer.container] : [container],
    begin(run) {
      current = run
      const { history } = run.world
      const { begun, leave } = sendHttp1(server.port, run.scenario.plain ? '/plain' : '/injected', {
        method: 'POST',
      })
      const told = (begun as Promise<[{ statusCode: number }]>).then(
        ([{ statusCode }]) =>
          history.note('main', statusCode < 300 ? 'told success' : 'told otherwise', {
            detail: `${statusCode}`,
          }),
        () => history.note('main', 'told otherwise', { detail: 'nothing' }),
      )
      return { told, leave }
    },
    async close() {
      await server.close()
      await outer?.container.close()
    },
  }
}

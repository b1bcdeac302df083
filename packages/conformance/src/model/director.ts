import { setImmediate as nextTurn } from 'node:timers/promises'
import { json } from '../app/steps.ts'
import type { Answer } from '../driver.ts'
import { Cast } from './cast.ts'
import type { History } from './history.ts'
import type { Action, Actor, Event, Scenario } from './scenario.ts'
import { World } from './services.ts'
import type { Run, Stage, Subject } from './stages.ts'

/** Enough for all that follows from a move within this process, and for a packet on the loopback interface. */
const TURNS = 4
/** Only a run that hangs takes this long, in milliseconds. */
const PATIENCE = 10_000

/** Plays scenarios on a subject, one after another. The rules hold for any order of events, so no run depends on timing. */
export class Director implements AsyncDisposable {
  readonly #stages = new Map<string, Promise<Stage>>()

  constructor(
    private readonly subject: Subject,
    private readonly patience: number = PATIENCE,
  ) {}

  async play(scenario: Scenario): Promise<History> {
    const { subject } = this
    const world = new World()
    const hurried = subject.isRequest && scenario.moves.includes('the grace period passes')
    if (hurried) world.history.note('main', 'short grace period')
    const settings = { nested: subject.nests && scenario.nested === true, gracePeriod: hurried ? 5 : 60_000 }
    const key = JSON.stringify(settings)
    const staging = this.#stages.get(key) ?? subject.stage(settings)
    this.#stages.set(key, staging)
    const stage = await staging

    const run = {
      scenario,
      world,
      cast: new Cast(world, scenario, subject.isRequest),
      timeout: Promise.withResolvers<Answer>(),
    }
    const performance = new Performance(subject, stage, run)
    const hasEnded = await within(this.patience, performance.play())
    if (!hasEnded) world.history.note('main', 'fault', { detail: 'it never ended' })
    performance.leave()
    if (!hasEnded || world.history.has('container closing')) {
      this.#stages.delete(key)
      performance.releaseAll()
      await within(this.patience, stage.close())
    }
    return world.history
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const stage of this.#stages.values()) await (await stage).close()
    this.#stages.clear()
  }
}

function within(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds, false)
    work.then(() => resolve(true), reject).finally(() => clearTimeout(timer))
  })
}

/** One scenario, as it is played. */
class Performance {
  readonly #call: ReturnType<Stage['begin']>

  constructor(
    private readonly subject: Subject,
    private readonly stage: Stage,
    private readonly run: Run,
  ) {
    this.#call = stage.begin(run)
  }

  async play(): Promise<void> {
    const { cast, scenario } = this.run
    await Promise.race([cast.started, this.#call.told])
    for (const move of scenario.moves) {
      const [actor, action] = move.split(': ')
      if (action) cast.cue(actor as Actor, action as Action)
      else {
        await this.#pause()
        await this.#cause(move as Event)
        await this.#pause()
      }
    }
    await this.#pause()
    this.releaseAll()
    await this.#call.told
    await this.#pause()
    await cast.othersEnded()
    for (const container of this.stage.containers) await container.idle()
    await this.#pause()
  }

  leave(): void {
    this.#call.leave?.()
  }

  releaseAll(): void {
    const { cast, world } = this.run
    cast.dismiss()
    world.cleanups.open()
    world.commits.open()
  }

  async #pause(): Promise<void> {
    for (let turn = 0; turn < TURNS; turn++) await nextTurn()
    this.run.world.history.round++
  }

  async #cause(event: Event): Promise<void> {
    const { world } = this.run
    const { history } = world
    const { isRequest, seesTimeouts } = this.subject
    const hasAnswered = history.entries.some(({ fact, actor }) => fact === 'ended' && actor === 'main')
    const timeOut = (status?: number): void => {
      if (!isRequest || hasAnswered || history.has('timed out')) return
      history.note('main', 'timed out')
      if (status) this.run.timeout.resolve(json('too late', status))
      else this.run.timeout.reject(new Error('Too late.'))
    }
    const effects: Record<Event, () => unknown> = {
      pause() {},
      'the client leaves': () => {
        if (isRequest) history.note('main', 'client left')
        this.leave()
      },
      'a timeout answers 200': () => seesTimeouts && timeOut(200),
      'a timeout answers 408': () => seesTimeouts && timeOut(408),
      'a timeout answers 503': () => timeOut(503),
      'a timeout throws': () => timeOut(),
      'the container closes': async () => {
        history.note('main', 'container closing')
        await Promise.allSettled(this.stage.containers.map((container) => container.close()))
      },
      // Whatever has stalled, a response that has been made must now be sent or replaced.
      'the grace period passes': () => isRequest && hasAnswered && this.#call.told,
      'commits stall': () => world.commits.shut(),
      'commits go on': () => world.commits.open(),
      'commits break': () => Object.assign(world, { commitsBreak: true }),
      'cleanups stall': () => world.cleanups.shut(),
      'cleanups go on': () => world.cleanups.open(),
      'cleanups throw': () => Object.assign(world, { cleanupsDo: 'throw' }),
      'cleanups call fail': () => Object.assign(world, { cleanupsDo: 'call fail' }),
    }
    await effects[event]()
  }
}

import { currentScope, inject, type Scope } from '@wireup/core'
import { joinScope } from '@wireup/core/adapter'
import { label } from '../app/journal.ts'
import type { Owner } from './history.ts'
import type { Action, Actor, Scenario } from './scenario.ts'
import { Books, Lock, Shared, Tenant, Transaction, type World } from './services.ts'

const STATUSES: Partial<Record<Action, number>> = { return: 201, 'answer 409': 409, 'answer 503': 503 }

/** An actor's moves that it has yet to make. For `main`, one may be to start another actor. */
class Cues {
  readonly #queue: (Action | (() => void))[] = []
  #wake: (() => void) | undefined

  add(cue: Action | (() => void)): void {
    this.#queue.push(cue)
    this.#wake?.()
  }

  async next(): Promise<Action | (() => void)> {
    while (this.#queue.length === 0) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve
      })
    }
    return this.#queue.shift() as Action
  }
}

/** The user's code in one run: each actor waits for its next move, makes it, and notes what it did. */
export class Cast {
  /** The scope of the outer container, if the request came through one. */
  outerScope: Scope | undefined
  readonly #started = Promise.withResolvers<void>()
  readonly #cues = new Map<Actor, Cues>([['main', new Cues()]])
  readonly #others: Promise<unknown>[] = []
  #callbacks = 0

  constructor(
    private readonly world: World,
    private readonly scenario: Scenario,
    private readonly isRequest: boolean,
  ) {}

  get started(): Promise<void> {
    return this.#started.promise
  }

  cue(actor: Actor, action: Action): void {
    if (actor === 'work' && this.isRequest) return
    if (!this.#cues.has(actor)) {
      this.#cues.set(actor, new Cues())
      this.#cues.get('main')?.add(() => this.#start(actor))
    }
    this.#cues.get(actor)?.add(action)
  }

  /** Has every actor return. */
  dismiss(): void {
    for (const cues of this.#cues.values()) cues.add('return')
  }

  othersEnded(): Promise<unknown> {
    return Promise.allSettled(this.#others)
  }

  /** The handler, or the callback of the scope or unit under test. It gives a status. */
  main(books?: Books): Promise<number> {
    const { signal } = currentScope()
    if (this.isRequest) {
      signal.addEventListener('abort', () => {
        if (label(signal.reason) === 'REQUEST_ABORTED') this.world.history.note('main', 'aborted')
      })
    }
    this.#started.resolve()
    return this.#act('main', books)
  }

  /** What a callback returns: the promise of `begin`, or a thenable that has yet to call it. */
  result<T>(begin: () => Promise<T>): PromiseLike<T> {
    if (!this.scenario.lazy) return begin()
    let begun: Promise<T> | undefined
    return {
      // biome-ignore lint/suspicious/noThenProperty: that is what is being tested
      then: (fulfilled, rejected) => {
        if (begun) this.#fault('main', 'then was called twice')
        begun ??= begin()
        return begun.then(fulfilled, rejected)
      },
    }
  }

  /** Notes what the caller of a scope or a unit is told. */
  tell(owner: Owner, outcome: Promise<unknown>): Promise<void> {
    const { history } = this.world
    return outcome.then(
      () => history.note(owner, 'told success'),
      (error) => history.note(owner, 'told otherwise', { detail: label(error) }),
    )
  }

  #start(actor: Actor): void {
    const scope = currentScope()
    const injected = inject([Books], (books) => this.result(() => this.#act(actor, books)))
    if (actor === 'listener') this.#others.push(Promise.resolve(joinScope(scope, injected)))
    else if (actor === 'call') this.#others.push(Promise.resolve(injected()))
    else if (actor === 'work') scope.waitUntil(this.#act(actor))
    else this.#others.push(this.#unit(scope, actor as 'unit' | 'sibling'))
    this.#others.at(-1)?.catch(() => {})
  }

  async #unit(scope: Scope, name: 'unit' | 'sibling'): Promise<void> {
    let lock: Lock | undefined
    const outcome = scope.unit((unit) => {
      unit.set(Tenant, name)
      lock = unit.get(Lock)
      return this.result(() => this.#act(name))
    })
    await this.tell(name, outcome)
    if (lock?.isHeld && this.world.history.has('told success', name))
      this.#fault(name, `a transient outlived ${name}`)
  }

  async #act(actor: Actor, given?: Books): Promise<number> {
    const { history } = this.world
    const owner = actor === 'unit' || actor === 'sibling' ? actor : 'main'
    const cues = this.#cues.get(actor) as Cues
    history.note(owner, 'began', { actor })
    given?.transaction.takeFor(owner)
    for (;;) {
      const cue = await cues.next()
      if (typeof cue === 'string' && (cue === 'throw' || cue in STATUSES)) {
        if (cue === 'throw') history.note(owner, 'threw', { actor })
        if (cue === 'answer 503' && this.isRequest) history.note(owner, 'answered 503', { actor })
        history.note(owner, 'ended', { actor })
        return STATUSES[cue] ?? Promise.reject(new Error(`${actor} threw.`))
      }
      try {
        await (typeof cue === 'function' ? cue() : this.#do(cue, actor, owner, given))
      } catch (error) {
        history.note(owner, 'refused', { actor, detail: label(error) })
      }
    }
  }

  async #do(action: Action, actor: Actor, owner: Owner, given: Books | undefined): Promise<void> {
    const { history } = this.world
    const { outerScope } = this
    const write = ({ transaction }: Books, to: Owner = owner): void => {
      transaction.takeFor(to)
      history.note(to, 'wrote', { actor })
    }
    const fail = (scope: Scope): void => {
      scope.fail(new Error(`${actor} failed.`))
      history.note(owner, 'called fail', { actor })
    }
    if (owner !== 'main' && currentScope().get(Tenant) !== owner)
      this.#fault(owner, `${owner} got another's tenant`)
    if (action === 'write') write(given ?? (await currentScope().getAsync(Books)))
    else if (action === 'write through a shared service')
      write(await currentScope().get(Shared).scope.getAsync(Books))
    else if (action === 'afterCommit') this.#askForCallback(owner)
    else if (action === 'fail') fail(currentScope())
    else if (outerScope && action === 'fail the outer scope') fail(outerScope)
    else if (outerScope) write(await outerScope.getAsync(Books), 'outer')
  }

  #askForCallback(owner: Owner): void {
    const { history } = this.world
    const detail = String(++this.#callbacks)
    currentScope().afterCommit(async () => {
      history.note(owner, 'ran a callback', { detail })
      const transaction = await currentScope().getAsync(Transaction)
      if (transaction.owner)
        this.#fault(owner, `an afterCommit callback got the transaction of ${transaction.owner}`)
    })
    history.note(owner, 'asked for a callback', { detail })
  }

  #fault(owner: Owner, detail: string): void {
    this.world.history.note(owner, 'fault', { detail })
  }
}

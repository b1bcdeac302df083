import { AsyncLocalStorage } from 'node:async_hooks'
import type { ServerResponse } from 'node:http'
import { begin, openH, openI } from './generators.ts'
import { a, b } from './hand.ts'
import { type Body, C, D, E, F, G, useScoped, useSingletons, useTransaction } from './services.ts'

type Respond<T> = (body: Body) => T

/**
 * The floor: a scope written for this one app. It is ambient, sees the handler settle, watches the response, and
 * closes in order however the request ends.
 */
export class HandScope {
  /** The response and the handlers that are not over yet. */
  #running = 1
  #error: unknown
  #generators: (Generator | AsyncGenerator)[] | undefined

  constructor(response: ServerResponse) {
    response.on('close', () => {
      if (!response.writableFinished) this.#error ??= new Error('The response was cut short.')
      this.#leave()
    })
  }

  singletons<T>(respond: Respond<T>): Promise<T> {
    return this.#watch((async () => respond(useSingletons(a, b)))())
  }

  scoped<T>(respond: Respond<T>): Promise<T> {
    return this.#watch(this.#scoped(respond))
  }

  /** It commits before it responds, so it need not hold a response back, as a library must. */
  transaction<T>(respond: Respond<T>): Promise<T> {
    return this.#watch(this.#transaction(respond))
  }

  async #scoped<T>(respond: Respond<T>): Promise<T> {
    const c = new C()
    const d = new D(c)
    const e = new E(c, d)
    const f = new F(c, d, e)
    const g = new G(c, d, e, f)
    const openedH = openH(c, d)
    const h = openedH.next().value
    this.#generators = [openedH]
    const openedI = openI(e, f)
    const i = (await openedI.next()).value
    this.#generators.push(openedI)
    return await (async () => respond(useScoped(c, d, e, f, g, h, i)))()
  }

  async #transaction<T>(respond: Respond<T>): Promise<T> {
    const begun = begin()
    const transaction = (await begun.next()).value
    this.#generators = [begun]
    const body = await (async () => useTransaction(transaction))()
    this.#generators.pop()
    await begun.next()
    return respond(body)
  }

  #watch<T>(handler: Promise<T>): Promise<T> {
    this.#running++
    handler.then(
      () => this.#leave(),
      (error) => {
        this.#error ??= error
        this.#leave()
      },
    )
    return handler
  }

  #leave(): void {
    if (--this.#running === 0 && this.#generators?.length) storage.run(this, () => this.#closeNext())
  }

  #closeNext(): void {
    const generator = this.#generators?.pop()
    if (!generator) return
    const goOn = (): void => this.#closeNext()
    try {
      const step = this.#error ? generator.throw(this.#error) : generator.next()
      if (step instanceof Promise) return void step.then(goOn, goOn)
    } catch {
      // The error that was thrown in has come out again.
    }
    goOn()
  }
}

const storage = new AsyncLocalStorage<HandScope>()

export function inScope<T>(response: ServerResponse, next: () => T): T {
  return storage.run(new HandScope(response), next)
}

export function ambientScope(): HandScope {
  const scope = storage.getStore()
  if (!scope) throw new Error('The async context was lost.')
  return scope
}

export const asItIs: Respond<Body> = (body) => body

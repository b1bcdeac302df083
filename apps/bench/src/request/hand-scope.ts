import { AsyncLocalStorage } from 'node:async_hooks'
import type { ServerResponse } from 'node:http'
import { type Body, C, D, E, F, G, H, I, useScoped } from './services.ts'

/** A scope written for this one app: the least that an ambient scope can cost. */
export class HandScope {
  readonly #response: ServerResponse
  #h: H | undefined
  #i: I | undefined

  constructor(response: ServerResponse) {
    this.#response = response
  }

  /** It listens to the response only once a handler has asked for something that must be closed. */
  async use(): Promise<Body> {
    this.#response.on('close', () => this.#close())
    const c = new C()
    const d = new D(c)
    const e = new E(c, d)
    const f = new F(c, d, e)
    this.#h = new H(c, d)
    this.#i = await I.open(e, f)
    return useScoped(c, d, e, f, new G(c, d, e, f), this.#h, this.#i)
  }

  async #close(): Promise<void> {
    try {
      await this.#i?.close()
    } finally {
      this.#h?.close()
    }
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

// The classes of a request. A and B are singletons, C to G are scoped, and H and I must be closed.
import { setTimeout } from 'node:timers/promises'
import { journal } from './journal.ts'

export class A {}

export class B {
  readonly a: A

  constructor(a: A) {
    this.a = a
  }
}

export class C {}

export class D {
  readonly c: C

  constructor(c: C) {
    this.c = c
  }
}

export class E {
  readonly c: C
  readonly d: D

  constructor(c: C, d: D) {
    this.c = c
    this.d = d
  }
}

export class F {
  readonly c: C
  readonly d: D
  readonly e: E

  constructor(c: C, d: D, e: E) {
    this.c = c
    this.d = d
    this.e = e
  }
}

export class G {
  readonly c: C
  readonly d: D
  readonly e: E
  readonly f: F

  constructor(c: C, d: D, e: E, f: F) {
    this.c = c
    this.d = d
    this.e = e
    this.f = f
  }
}

export class H {
  readonly c: C
  readonly d: D

  constructor(c: C, d: D) {
    this.c = c
    this.d = d
  }

  close(): void {
    journal.events?.push('close H')
  }
}

export class I {
  readonly e: E
  readonly f: F

  constructor(e: E, f: F) {
    this.e = e
    this.f = f
  }

  static async open(e: E, f: F): Promise<I> {
    return new I(e, f)
  }

  async close(): Promise<void> {
    journal.events?.push('close I')
  }
}

export class Transaction {
  commit(): Promise<unknown> | undefined {
    const { events } = journal
    // In a proof it takes a while, so that a response which doesn't wait for it comes first.
    return events && setTimeout(10).then(() => events.push('commit'))
  }
}

export interface Body {
  readonly hello: string
}

/** What every scoped handler does with its services. */
export function useScoped(c: C, d: D, e: E, f: F, g: G, h: H, i: I): Body {
  return use([c, d, e, f, g, h, i])
}

export function useSingletons(a: A, b: B): Body {
  return use([a, b])
}

export function useTransaction(transaction: Transaction): Body {
  return use([transaction])
}

function use(services: object[]): Body {
  journal.used = services
  journal.events?.push('use')
  return { hello: 'world' }
}

import type { InjectionToken } from '@nestjs/common'
import type { Module } from '@nestjs/core/injector/module.js'
import { factory, type Injectables, type Key, type Token, token, WireupError } from '@wireup/core'

/** What one call of `fromNest` asked for. */
export interface Link {
  readonly key: Key
  readonly nestToken: InjectionToken
  /** The module to look from first, where the link serves a class of one feature. */
  readonly module?: Module | undefined
}

/** A provider's value, in a box: a promise of the value itself would read its `then`, which a proxy may refuse. */
export interface Borrowed {
  readonly value: unknown
}

/** One container's end of a link. The bridge fills it in. */
export interface Socket {
  find?: () => Promise<Borrowed>
}

// Each link has a key of its own, by which the bridge finds it in a container's graph.
const links = new WeakMap<object, Link>()

export function linkOf(key: Key): Link | undefined {
  return typeof key === 'object' ? links.get(key) : undefined
}

export function isLink(key: Key): key is Token<Socket> {
  return linkOf(key) !== undefined
}

export function nameOf(key: Key | InjectionToken): string {
  return typeof key === 'string' || typeof key === 'symbol' ? key.toString() : key.name
}

/**
 * Lets Wireup's services inject a provider of Nest's. List it in `injectables`. Pass `nestToken` where Nest
 * knows the provider by another token. It stays Nest's to build and to close.
 *
 * @example
 * createContainer({ injectables: [services, fromNest(MailService), fromNest(Cache, CACHE_MANAGER)] })
 */
export function fromNest(key: Key, nestToken: InjectionToken = key as InjectionToken): Injectables {
  if (key === undefined) {
    throw new WireupError(
      'UNDEFINED_KEY',
      'The key given to fromNest(…) is undefined, which usually means an import cycle.\n  Fix: Call fromNest in the file that creates the container.',
    )
  }
  return providersOfLink({ key, nestToken })
}

export function providersOfLink(link: Link): Injectables {
  const { key, nestToken } = link
  const name = nameOf(key)
  const socket = token<Socket>(`The link to ${nameOf(nestToken)}`)
  const borrowed = token<Borrowed>(`Nest's ${nameOf(nestToken)}`)
  links.set(socket, link)

  async function borrow({ find }: Socket): Promise<Borrowed> {
    if (find) return find()
    throw new WireupError(
      'ADAPTER_MISSING',
      `${name} comes from Nest, but no Nest app has this container yet.\n  Fix: Import WireupModule.forRoot(container), and leave container.start() to it. In a test without Nest, use container.override(${name}, fake).`,
    )
  }
  // The container looks at what a factory returns, to see if it is a promise, but not at what it yields.
  function* unbox({ value }: Borrowed): Generator<unknown> {
    yield value
  }

  return [
    factory((): Socket => ({}), { as: socket, deps: [], lazy: false }),
    // Lazy, so that an override of the key leaves Nest out of it.
    factory(borrow, { as: borrowed, deps: [socket], lazy: true }),
    // Never lazy, so that after start-up it need not be awaited.
    factory((box: Borrowed) => unbox(box), { as: key, deps: [borrowed], lazy: false, close: 'never' }),
  ]
}

// biome-ignore lint/suspicious/noTsIgnore: the import fails only where Node's types are missing
/** @ts-ignore A project for Workers or Deno has no @types/node. */
import { AsyncLocalStorage } from 'node:async_hooks'
import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { runWith, storeOf } from './context-frames.ts'
import type { LiveScope } from './contract.ts'

/** What the async context carries: a scope, or one call of a factory or a function in it, or its cleanups. */
export interface Context {
  readonly scope: LiveScope
  readonly factory?: Node | undefined
  readonly inCleanup?: boolean
}

interface Ambient {
  /** Raise it whenever this state, or a method that is called on another copy's scope, changes. */
  readonly protocol: number
  readonly storage: AsyncLocalStorage<Context>
  /** The scope whose `get` is running. It stands in for the storage, which is slow to enter. */
  resolving: LiveScope | undefined
  /** How many calls of `get` are on the stack. */
  depth: number
  /** The default container's own scope. */
  fallback: LiveScope | undefined
  /** Set for a tool that loads an app to look at it: no service is built. */
  checkOnly?: boolean
  /** How many calls a commit might have to wait for. With none, the storage needn't be asked which is running. */
  openCalls?: number
}

const PROTOCOL = 2

/** Kept on the global object, so that two copies of core see the same scopes. */
export const ambient: Ambient = /* @__PURE__ */ share()

function share(): Ambient {
  const shared = globalThis as Record<symbol, Ambient | undefined>
  const key = Symbol.for('wireup.ambient')
  shared[key] ??= {
    protocol: PROTOCOL,
    storage: new AsyncLocalStorage(),
    resolving: undefined,
    depth: 0,
    fallback: undefined,
    openCalls: 0,
  }
  if (shared[key].protocol === PROTOCOL) return shared[key]
  throw new WireupError(
    'INCOMPATIBLE_COPY',
    'Two versions of @wireup/core are loaded, and they cannot share scopes.\n  Fix: Find them with `npm ls @wireup/core`, and keep one.',
  )
}

export function currentContext(): Context | undefined {
  return storeOf(ambient.storage)
}

/** The scope that is current, which may be a container's own. */
export function ambientScope(): LiveScope | undefined {
  return ambient.resolving ?? currentContext()?.scope ?? ambient.fallback
}

/** Calls `fn(argument)` in a context. With the argument, a hot path needs no closure. */
export function runIn<T, A = undefined>(context: Context, fn: (argument: A) => T, argument?: A): T {
  if (currentContext() !== context) return runInNew(context, fn, argument)
  return ambient.resolving === undefined ? fn(argument as A) : switchTo(undefined, fn, argument as A)
}

/** `runIn` for a context that is known not to be the current one. */
export function runInNew<T, A = undefined>(context: Context, fn: (argument: A) => T, argument?: A): T {
  return switchTo(context, fn, argument as A)
}

/** Hides a `get` that is running, which would stand in for the context, and enters `context` if there is one. */
function switchTo<T, A>(context: Context | undefined, fn: (argument: A) => T, argument: A): T {
  const { resolving } = ambient
  ambient.resolving = undefined
  try {
    return context ? runWith(ambient.storage, context, fn, argument) : fn(argument)
  } finally {
    ambient.resolving = resolving
  }
}

/** The property under which an adapter keeps the scope on its request. */
export const SCOPE: unique symbol = Symbol.for('wireup.scope')

export function scopeOn(carrier: unknown): LiveScope | undefined {
  return typeof carrier === 'object' && carrier !== null
    ? (carrier as { [SCOPE]?: LiveScope })[SCOPE]
    : undefined
}

import { AsyncLocalStorage } from 'node:async_hooks'
import { internals, WiredContainer } from '../container/container.ts'
import type { Container } from '../container/types.ts'
import { warn } from '../errors/warn.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { ambient, ambientScope } from '../scopes/ambient.ts'
import { containerClosed } from '../scopes/scope-errors.ts'
import { settleHere } from '../scopes/settle-here.ts'
import { Isolation, isolationOf } from './isolation.ts'
import { RequestSenders } from './request-senders.ts'

/** What tells which test a piece of code runs for. */
interface Caller {
  /** The container or view whose scope is current. */
  readonly scopeOwner: WiredContainer | undefined
  readonly isolation: Isolation | undefined
}

const storage = new AsyncLocalStorage<Isolation | undefined>()
let senders: RequestSenders<Caller> | undefined
const warned = new WeakSet<WiredContainer>()

/**
 * Runs `fn` with overrides of its own. They are seen by the code that it calls, and by the requests that it sends
 * to an app in this process. When it ends they end too, and what was built on them is closed.
 *
 * @example
 * await isolate(container, async () => {
 *   container.override(Mailer, fakeMailer)
 *   await supertest(app).post('/signup').expect(201)
 * })
 */
export async function isolate<T>(container: Container, fn: () => T): Promise<Awaited<T>> {
  const isolation = begin(container, fn)
  let result: Awaited<T>
  try {
    result = await enter(isolation, () => settleHere(fn()))
  } catch (error) {
    // The test's own error matters more than a cleanup's.
    await isolation.end().catch((another) => isolation.top.root.report(another))
    throw error
  }
  await isolation.end()
  return result
}

function begin(container: Container, fn: unknown): Isolation {
  const wired = internals(container, 'isolate')
  if (typeof fn !== 'function') {
    throw new WireupError('INVALID_ARGUMENT', 'isolate takes a container, then a function to run.')
  }
  if (!(wired instanceof WiredContainer)) {
    throw new WireupError(
      'INCOMPATIBLE_COPY',
      'isolate and its container come from two copies of @wireup/core.\n  Fix: Find them with `npm ls @wireup/core`, and keep one.',
    )
  }
  if (wired.refusing) throw containerClosed()
  const { top } = wired
  // Without this, a request would run in the context of whoever started the server.
  senders ??= new RequestSenders(currentCaller, (sender) => storage.enterWith(sender?.isolation))
  top.useViews(findView)
  return new Isolation(top, isolationFor(top, currentCaller()) ?? storage.getStore())
}

function enter<T>(isolation: Isolation, fn: () => T): T {
  // A container that was ambient stays so, as this test sees it.
  const owner = ambientScope()?.owner as WiredContainer | undefined
  const view = owner?.top === isolation.top ? isolation.viewOf(owner.original) : undefined
  return storage.run(isolation, () => (view ? view.root.run(fn) : fn()))
}

function findView(this: WiredContainer, request?: object): WiredContainer {
  const connection = request && senders?.connectionOf(request)
  const caller = connection ? senders?.senderOf(connection) : currentCaller()
  if (caller) return isolationFor(this.top, caller)?.viewOf(this) ?? this
  warnOfUnknownSender(this.top)
  return this
}

function warnOfUnknownSender(top: WiredContainer): void {
  if (!top.isIsolated || warned.has(top)) return
  warned.add(top)
  warn(
    'REQUEST_NOT_ISOLATED',
    "A request came while isolated tests were running, and its sender can't be told, so it gets the real services.\n  Fix: Send it from the test's process straight to the app's TCP port, with fetch or a client built on node:http or node:http2.",
  )
}

function currentCaller(): Caller {
  const scope = ambientScope()
  const scopeOwner = scope === ambient.fallback ? undefined : (scope?.owner as WiredContainer | undefined)
  return { scopeOwner, isolation: storage.getStore() }
}

// A scope knows best: it outlasts a lost async context, and a shared singleton that is being built is no test's.
function isolationFor(top: WiredContainer, { scopeOwner, isolation }: Caller): Isolation | undefined {
  return scopeOwner?.top === top ? isolationOf.get(scopeOwner) : isolation
}

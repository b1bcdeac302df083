import type { Container } from '../container/types.ts'
import type { LiveRequest } from '../requests/contract.ts'
import { Engine } from '../requests/engine.ts'
import type {
  Adapter,
  AdapterOptions,
  Framework,
  RequestLifecycle,
  RequestScope,
  RequestTracker,
} from '../requests/types.ts'
import { scopeOn } from '../scopes/ambient.ts'

/** Joins a framework to a container, for an adapter that drives each scope itself. `requestEngine` does more. */
export function requestLifecycle<Request extends object>(
  container: Container,
  adapter: Adapter<Request>,
  options: AdapterOptions = {},
): RequestLifecycle<Request> {
  const framework: Framework<Request> = {
    name: adapter.name,
    describe: (request) => adapter.describe(request),
    log: adapter.log?.bind(adapter),
    holdResponse: (scope) => adapter.holdResponse?.(scope.request, lifecycleScopeOf(scope)) ?? true,
  }
  const engine = new Engine(container, framework, options)
  return {
    open(request: Request): RequestScope | undefined {
      const scope = engine.open(request, undefined)
      return scope && lifecycleScopeOf(scope)
    },
    ready: (routes) => engine.ready(routes),
  }
}

/** The scope that is kept on a request, if an adapter has opened one. */
export function scopeOf(request: object): RequestScope | undefined {
  const scope = scopeOn(request) as RequestTracker | undefined
  return scope && lifecycleScopeOf(scope)
}

const LIFECYCLE_SCOPE = Symbol('wireup.lifecycleScope')

function lifecycleScopeOf(scope: RequestTracker & { [LIFECYCLE_SCOPE]?: RequestScope }): RequestScope {
  scope[LIFECYCLE_SCOPE] ??= new LifecycleScope(scope) as unknown as RequestScope
  return scope[LIFECYCLE_SCOPE]
}

/**
 * A scope as such an adapter sees it. The one difference is `fail`. From an adapter it means that user code
 * threw, so no 2xx may follow. From a service it only asks for a rollback.
 */
class LifecycleScope {
  readonly #scope: RequestTracker

  constructor(scope: RequestTracker) {
    this.#scope = scope
  }

  get closed(): boolean {
    return this.#scope.closed
  }

  /** For `hasCommit`, and the functions that hold a response back. */
  get life(): unknown {
    return (this.#scope as LiveRequest).life
  }

  get signal(): AbortSignal {
    return this.#scope.signal
  }

  fail(error: unknown): void {
    this.#scope.threw(error)
  }

  static {
    const passedOn = [
      ...[
        'get',
        'getAsync',
        'has',
        'set',
        'waitUntil',
        'afterCommit',
        'unit',
        'call',
        'close',
        'run',
        'attach',
        'hold',
        'release',
      ],
      ...['track', 'beforeResponse', 'complete', 'abort', 'whenClosed', 'report', Symbol.asyncDispose],
    ]
    for (const name of passedOn) {
      Reflect.set(
        LifecycleScope.prototype,
        name,
        function (this: LifecycleScope, ...args: unknown[]): unknown {
          return Reflect.get(this.#scope, name).apply(this.#scope, args)
        },
      )
    }
  }
}

import { internals, WiredContainer } from '../container/container.ts'
import { checkDuration, Deadline } from '../container/time-limit.ts'
import type { Container } from '../container/types.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { ambient, ambientScope, runInNew, scopeOn } from '../scopes/ambient.ts'
import type { LiveScope } from '../scopes/contract.ts'
import type { RequestSettings } from './contract.ts'
import { Deadlines } from './deadlines.ts'
import { isHttp2, watchNodeResponse } from './node/watch-response.ts'
import { LiveRequestScope } from './request-scope.ts'
import { buildHandlers, checkRoutes } from './routes.ts'
import type { AdapterOptions, Framework, RequestEngine, RequestTracker, Route } from './types.ts'

/** The start of every adapter: joins a framework to a container. */
export function requestEngine<Request extends object, Response = unknown>(
  container: Container,
  framework: Framework<Request, Response>,
  options?: AdapterOptions,
): RequestEngine<Request, Response> {
  return new Engine(container, framework, options)
}

/** The scope that is kept on a request, if an adapter has opened one. */
export function trackerOf<Request extends object, Response = unknown>(
  request: Request,
): RequestTracker<Request, Response> | undefined {
  return scopeOn(request) as RequestTracker<Request, Response> | undefined
}

export class Engine implements RequestEngine<object>, RequestSettings {
  readonly framework: Framework<object>
  readonly onError: AdapterOptions['onError']
  readonly gracePeriod: number
  readonly commitDeadlines: Deadlines
  hasCommits: boolean
  private readonly container: WiredContainer

  constructor(container: Container, framework: Framework<object>, options: AdapterOptions = {}) {
    this.container = internals(container, framework.name)
    // A scope of this copy can't run the resolvers of another.
    if (!(this.container instanceof WiredContainer)) {
      throw new WireupError(
        'INCOMPATIBLE_COPY',
        `${framework.name} and its container come from two copies of @wireup/core.\n  Fix: Find them with \`npm ls @wireup/core\`, or in your bundle, and keep one.`,
      )
    }
    this.framework = framework
    this.onError = options.onError
    this.gracePeriod = checkDuration('gracePeriod', options.gracePeriod)
    // 0 says that no work may outlast a response. It can't mean that no commit may take any time.
    this.commitDeadlines = new Deadlines(this.gracePeriod || checkDuration('gracePeriod'))
    this.hasCommits = !this.container.refusing && this.container.wiring.hasCommits
  }

  /** Gives `undefined` if the request has a scope of this container already. Throws if the container is closing. */
  open(request: object, response: unknown): LiveRequestScope | undefined {
    if (this.isOwn(scopeOn(request))) return undefined
    return new LiveRequestScope(this.countIn(request), this, request, response)
  }

  serve<T>(request: object, response: unknown, next: () => T): T {
    const earlier = scopeOn(request) as LiveRequestScope | undefined
    if (this.isOwn(earlier)) return next()
    let owner: WiredContainer
    try {
      owner = this.countIn(request)
    } catch (error) {
      return this.refuse(request, response, next, error) as T
    }
    // Outside the `try`, where V8 would not inline the constructors.
    const scope = new LiveRequestScope(owner, this, request, response)
    if (earlier && !earlier.closed) scope.nestIn(earlier)
    // The client may have left already, and the framework goes on all the same.
    scope.hold()
    try {
      const { framework } = this
      const nodeResponse = framework.nodeResponse?.(response)
      if (nodeResponse) watchNodeResponse(scope, nodeResponse.req, nodeResponse)
      return framework.run ? (runInNew(scope, runFramework, next) as T) : runInNew(scope, next)
    } finally {
      scope.exchange.endWork()
    }
  }

  async ready(routes: Iterable<Route>, { startsWorkers = true } = {}): Promise<void> {
    const all = [...routes]
    const { container } = this
    checkRoutes(container, all)
    if (ambient.checkOnly) return
    const { startup } = container.current()
    await startup.buildWith(() => buildHandlers(container, all))
    if (startsWorkers) await startup.startWorkers()
  }

  async stopWorkers(): Promise<void> {
    const { shutdown, settings } = this.container
    await shutdown.stopWorkers(new Deadline(settings.closeTimeout))
  }

  describeBuilds(): string {
    return this.container.describeBuilds()
  }

  /** A web Request may be sent again, long after its first scope has closed. */
  private isOwn(scope: LiveScope | undefined): boolean {
    return scope?.owner.original === this.container && !scope.closed
  }

  /** Gives the container that serves a request, which now counts it among its open scopes. */
  private countIn(request: object): WiredContainer {
    const owner = this.container.current(request)
    owner.scopeOpened()
    return owner
  }

  /** The 503 goes around the app's hooks and error handlers, since they may need a scope themselves. */
  private refuse(request: object, response: unknown, next: () => unknown, error: unknown): unknown {
    const { framework } = this
    if (framework.refuse) return framework.refuse(request, response, next, error)
    const raw = framework.nodeResponse?.(response)
    if (!raw) return new Response('Service Unavailable', { status: 503 })
    if (!isHttp2(raw)) raw.setHeader('connection', 'close')
    raw.statusCode = 503
    raw.setHeader('content-type', 'text/plain')
    raw.end('Service Unavailable')
    return undefined
  }
}

// It reads its scope from the context that was just entered, which saves each request a closure.
function runFramework(next: () => unknown): unknown {
  const scope = ambientScope() as LiveRequestScope
  return scope.settings.framework.run?.(scope, next)
}

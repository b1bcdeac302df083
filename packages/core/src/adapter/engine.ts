import { internals, WiredContainer } from '../container/container.ts'
import { checkDuration } from '../container/time-limit.ts'
import type { Container } from '../container/types.ts'
import { WireupError } from '../errors/wireup-error.ts'
import { ambient, runInNew, scopeOn } from '../scopes/ambient.ts'
import { isHttp2, watchNodeResponse } from './node-response.ts'
import { LiveRequestScope, type RequestSettings } from './request-scope.ts'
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
  }

  /** Gives `undefined` if the request has a scope of this container already. Throws if the container is closing. */
  open(request: object, response: unknown): LiveRequestScope | undefined {
    const current = scopeOn(request)
    // A web Request may be sent again, long after its first scope has closed.
    if (current?.owner.original === this.container && !current.closed) return undefined
    const owner = this.container.current(request)
    owner.scopeOpened()
    return new LiveRequestScope(owner, this, request, response)
  }

  serve<T>(request: object, response: unknown, next: () => T): T {
    const earlier = scopeOn(request) as LiveRequestScope | undefined
    let scope: LiveRequestScope | undefined
    try {
      scope = this.open(request, response)
    } catch (error) {
      return this.refuse(request, response, next, error) as T
    }
    if (!scope) return next()
    if (earlier && !earlier.closed) scope.nestIn(earlier)
    // The client may have left already, and the framework goes on all the same.
    scope.hold()
    try {
      const { framework } = this
      const nodeResponse = framework.nodeResponse?.(response)
      if (nodeResponse) watchNodeResponse(scope, nodeResponse.req, nodeResponse)
      return runInNew(scope, framework.run ? framework.run.bind(framework, scope, next) : next) as T
    } finally {
      scope.endWork()
    }
  }

  async ready(routes: Iterable<Route>): Promise<void> {
    const all = [...routes]
    const { container } = this
    checkRoutes(container, all)
    if (ambient.checkOnly) return
    await container.startWith(() => buildHandlers(container, all))
  }

  describeBuilds(): string {
    return this.container.describeBuilds()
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

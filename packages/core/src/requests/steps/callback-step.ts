import type { Callable } from '../../providers/parameters.ts'
import { isAsync } from '../../providers/recipe.ts'
import type { LiveRequest } from '../contract.ts'
import { isRouterSignal } from '../frameworks/express-signals.ts'
import type { Role } from '../types.ts'
import { type Injection, Step } from './step.ts'

type Callback = (error?: unknown, payload?: unknown) => void

/** The `length` of a function that declares no parameters, and may be a wrapper that passes them all on. */
export const UNKNOWN_LENGTH = -1

/** A hook or a middleware. If it declares `done` or `next`, it is at work until it calls that, or responds. */
export class CallbackStep extends Step {
  /** How many of the framework's arguments the function declares. */
  declare private readonly length: number
  declare private frameworksCallback: Callback | undefined
  declare private answersByCallback: boolean

  constructor(scope: LiveRequest, role: Role, length: number) {
    super(scope, role)
    this.length = length
    this.frameworksCallback = undefined
    this.answersByCallback = false
  }

  override get callback(): Callback | undefined {
    return this.frameworksCallback
  }

  protected override get callsBack(): boolean {
    return this.answersByCallback
  }

  // A context is dear, and a plain hook that takes `done` gives no promise. Middleware that takes `next` may.
  protected override mayBeOvertaken(fn: Callable, injection: Injection | undefined): boolean {
    const isPlainHook = this.role.style === 'hook' && !injection && this.takesCallback && !isAsync(fn)
    return this.responds && !isPlainHook
  }

  protected override prepare(args: unknown[], injects: boolean): void {
    const { callbackAt, style, throws } = this.role
    if (callbackAt === undefined) return
    const needsIt = !injects || this.length === UNKNOWN_LENGTH || this.length > callbackAt
    this.frameworksCallback = args[callbackAt] as Callback
    if (needsIt) args[callbackAt] = this.proceed.bind(this)
    // A promise would make the framework go on while a guard that has `done` is still deciding.
    this.answersByCallback = style === 'middleware' ? !throws : injects && needsIt
  }

  protected override worksOnAfter(result: unknown): boolean {
    const { style, phase } = this.role
    if (style === 'handler') return result === undefined || result === this.scope.response
    return style !== 'promise' && phase !== 'nested' && this.takesCallback
  }

  protected override fulfilled(value: unknown): void {
    const { style } = this.role
    // Nothing more follows from a promise of middleware. From that of a hook, the framework goes on.
    this.end(style === 'middleware')
    if (style === 'hook' && this.callsBack && !this.finished) this.proceed(undefined, value)
  }

  protected override failed(error: unknown): void {
    if (this.callsBack) this.proceed(error || new Error('Rejected promise'))
    else super.failed(error)
  }

  private get takesCallback(): boolean {
    const { callbackAt = Number.POSITIVE_INFINITY, phase } = this.role
    const length = this.length === UNKNOWN_LENGTH ? this.wrapped?.length : this.length
    // Nothing waits for the last hooks of a request, so many of them never call back.
    return length === undefined ? phase !== 'after' : length > callbackAt
  }

  /** Takes the place of the framework's callback. */
  private proceed(error?: unknown, payload?: unknown): void {
    const { scope, role } = this
    // This brings back the async context, which a function that listens to the request has lost.
    if (!scope.isAmbient()) {
      scope.run(this.proceed.bind(this, error, payload))
      return
    }
    if (error && !(role.style === 'middleware' && isRouterSignal(error))) {
      super.failed(error)
      const latest = scope.exchange.step
      if (this.responds && latest !== this) latest?.overtake()
    }
    this.finish()
    const callback = this.frameworksCallback as Callback
    if (role.proceed) role.proceed(scope, callback, error)
    else callback(error, payload)
  }
}

import type { CallContext } from '../../scopes/call-context.ts'
import type { Call } from '../../scopes/contract.ts'

/** The call of an injected function that waits for a dependency, and the promise that the framework got for it. */
export class LateCall {
  resolve: ((value: unknown) => void) | undefined = undefined
  reject: ((error: unknown) => void) | undefined = undefined

  constructor(
    private readonly step: { resume(failed: boolean, outcome: unknown): void },
    readonly call: Call,
    readonly self: unknown,
    readonly args: unknown[],
    readonly unpause: (() => void) | undefined,
  ) {}

  promise(): Promise<unknown> {
    return new Promise(this.keepResolvers.bind(this))
  }

  wake(failed: boolean, outcome: unknown): void {
    this.step.resume(failed, outcome)
  }

  private keepResolvers(resolve: (value: unknown) => void, reject: (error: unknown) => void): void {
    this.resolve = resolve
    this.reject = reject
  }
}

/** What a step knows of the injected function that its own function wraps. */
export interface WrappedCall {
  /** How many of the framework's arguments it declares. */
  readonly length: number
  context: CallContext | undefined
  /** It had to wait for a dependency, so the wrapper got a promise whatever it goes on to return. */
  waited: boolean
  /** It then gave no promise of its own. */
  gaveNoPromise: boolean
}

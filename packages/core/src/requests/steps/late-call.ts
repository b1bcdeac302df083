import type { CallContext } from '../../scopes/call-context.ts'
import type { Call } from '../../scopes/contract.ts'

interface Resumable {
  resume(failed: boolean, outcome: unknown): void
}

/** The call of an injected function that waits for a dependency, and the promise that the framework got for it. */
export class LateCall {
  // Declared and then assigned, so that each field is written once.
  declare readonly call: Call
  declare readonly self: unknown
  declare readonly args: unknown[]
  declare readonly unpause: (() => void) | undefined
  declare resolve: ((value: unknown) => void) | undefined
  declare reject: ((error: unknown) => void) | undefined
  declare private readonly step: Resumable

  constructor(
    step: Resumable,
    call: Call,
    self: unknown,
    args: unknown[],
    unpause: (() => void) | undefined,
  ) {
    this.step = step
    this.call = call
    this.self = self
    this.args = args
    this.unpause = unpause
    this.resolve = undefined
    this.reject = undefined
  }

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

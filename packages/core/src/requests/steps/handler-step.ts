import { Step } from './step.ts'

/** A function that responds by itself if it returns nothing, or the response, as Fastify's handlers do. */
export class HandlerStep extends Step {
  protected override worksOnAfter(result: unknown): boolean {
    return result === undefined || result === this.scope.response
  }

  // A promise of nothing would make the framework respond in place of a handler that means to respond later.
  protected override lateResult(result: unknown): unknown {
    return result === undefined ? this.scope.response : result
  }

  protected override promiseForFramework(promise: Promise<unknown>): Promise<unknown> {
    const { wrapped } = this
    return wrapped?.waited
      ? promise.then((value) => (wrapped.gaveNoPromise ? this.lateResult(value) : value))
      : promise
  }

  // Nothing more follows once its response has gone out.
  protected override fulfilled(): void {
    this.end(!this.scope.exchange.aborted)
  }
}

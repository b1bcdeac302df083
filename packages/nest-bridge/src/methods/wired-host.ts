// biome-ignore lint/suspicious/noExplicitAny: each processor gives its job a type of its own
type AnyJob = any

declare abstract class InjectingProcessor {
  abstract process(job: AnyJob, ...rest: never[]): Promise<unknown>
}

/**
 * Gives back BullMQ's `WorkerHost`, with a type that lets `process` take `Injected` parameters.
 *
 * @example
 * \@Processor('invoices')
 * class Invoices extends WiredHost(WorkerHost) {
 *   async process(job: Job, billing: Injected<Billing>) {}
 * }
 */
export function WiredHost<Host extends InjectingProcessor>(
  host: abstract new () => Host,
): abstract new () => Omit<Host, 'process'> & InjectingProcessor {
  return host
}

import type { ErrorHandler } from './types.ts'

/** Hands over an error that has no caller to reach. If the handler fails, both errors are printed. */
export function deliver(
  handler: ErrorHandler | undefined,
  error: unknown,
  service: string | undefined,
): void {
  const print = (...also: unknown[]): void =>
    console.error(`Wireup${service ? `, in ${service}` : ''}:`, error, ...also)
  try {
    if (handler) Promise.resolve(handler(error, { service })).catch(print)
    else print()
  } catch (another) {
    print(another)
  }
}

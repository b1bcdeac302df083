import { WireupError } from '@wireup/core'

export type Method = (...args: unknown[]) => unknown

/** Replaces a method of one of Nest's objects. If a version of Nest lacks it, start-up fails. */
export function patch<Holder extends object, Name extends keyof Holder & string>(
  holder: Holder,
  name: Name,
  replace: (original: Holder[Name]) => Holder[Name] & ThisType<Holder>,
): void {
  if (typeof holder[name] !== 'function') {
    throw new WireupError(
      'INCOMPATIBLE_COPY',
      `The bridge needs ${holder.constructor.name}.${name}, which this version of Nest does not have.\n  Fix: Upgrade @wireup/nest-bridge.`,
    )
  }
  holder[name] = replace(holder[name])
}

/** Gives a function that does its work only the first time, for patches that serve the whole process. */
export function once(work: () => void): () => void {
  let done = false
  return () => {
    if (done) return
    done = true
    work()
  }
}

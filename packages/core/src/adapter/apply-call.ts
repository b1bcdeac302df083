import type { InjectedFunction } from '../providers/injected-function.ts'

/** What it takes to call a function with injected parameters. */
export type Call = Pick<InjectedFunction, 'target' | 'own' | 'handler'>

/** Calls a function with as many of its caller's arguments as it declares, and then the injected values. */
export function applyCall(
  { target, own, handler }: Call,
  self: unknown,
  args: unknown[],
  values: unknown[],
): unknown {
  if (handler) return target.call(values[0], args)
  // The common lengths are spelt out, so that a call needs no further array.
  switch (own) {
    case 0:
      return target.apply(self, values)
    case 1:
      return target.call(self, args[0], ...values)
    case 2:
      return target.call(self, args[0], args[1], ...values)
    case 3:
      return target.call(self, args[0], args[1], args[2], ...values)
    default:
      return target.call(self, ...Array.from({ length: own }, (_, index) => args[index]), ...values)
  }
}

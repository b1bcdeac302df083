import type { Type } from './compiler-api.ts'
import type { Types } from './types.ts'

/** Whether a value fits. `unsure` means that the compiler can't be asked. */
export type Verdict = 'yes' | 'no' | 'unsure'

export function fitOf(given: Type, wanted: Type, types: Types): Verdict {
  if (types.has(wanted, 'Unknown')) return 'yes'
  if (types.has(given, 'Any', 'Unknown') || types.has(wanted, 'Any')) return 'unsure'
  return types.isAssignable(given, wanted) ? 'yes' : 'no'
}

/** For things that all have to fit. */
export function all(verdicts: readonly Verdict[]): Verdict {
  return verdicts.includes('no') ? 'no' : verdicts.includes('unsure') ? 'unsure' : 'yes'
}

/** For things of which only running the program shows the one that counts. */
export function agreed(verdicts: readonly Verdict[]): Verdict {
  return new Set(verdicts).size === 1 ? (verdicts[0] as Verdict) : 'unsure'
}

/** For things of which one has to fit. */
export function best(verdicts: readonly Verdict[]): Verdict {
  return verdicts.includes('yes') ? 'yes' : verdicts.includes('unsure') ? 'unsure' : 'no'
}

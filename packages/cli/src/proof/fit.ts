import type { Type } from './compiler-api.ts'
import type { Types } from './types.ts'

/** Whether a value fits. `unsure` means that the compiler can't be asked. */
export type Fit = 'yes' | 'no' | 'unsure'

export function fitOf(given: Type, wanted: Type, types: Types): Fit {
  if (types.has(wanted, 'Unknown')) return 'yes'
  if (types.has(given, 'Any', 'Unknown') || types.has(wanted, 'Any')) return 'unsure'
  return types.isAssignable(given, wanted) ? 'yes' : 'no'
}

/** For things that all have to fit. */
export function all(fits: readonly Fit[]): Fit {
  return fits.includes('no') ? 'no' : fits.includes('unsure') ? 'unsure' : 'yes'
}

/** For things of which only running the program shows the one that counts. */
export function agreed(fits: readonly Fit[]): Fit {
  return new Set(fits).size === 1 ? (fits[0] as Fit) : 'unsure'
}

/** For things of which one has to fit. */
export function best(fits: readonly Fit[]): Fit {
  return fits.includes('yes') ? 'yes' : fits.includes('unsure') ? 'unsure' : 'no'
}

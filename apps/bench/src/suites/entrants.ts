import type { Entrant } from '../harness/types.ts'

export function entrant(name: string, label: string, note?: string): Entrant {
  return { name, label, note }
}

export const hand: Entrant = entrant('hand', 'By hand')
export const wireup: Entrant = entrant('wireup', 'Wireup')

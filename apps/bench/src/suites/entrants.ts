import type { Entrant } from '../harness/types.ts'

export const hand: Entrant = { name: 'hand', label: 'By hand', role: 'context' }
export const wireup: Entrant = { name: 'wireup', label: 'Wireup', role: 'wireup' }

export function peer(name: string, label: string, note?: string): Entrant {
  return { name, label, role: 'peer', note }
}

export function context(name: string, label: string, note?: string): Entrant {
  return { name, label, role: 'context', note }
}

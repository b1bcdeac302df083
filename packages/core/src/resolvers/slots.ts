/**
 * A scope's values, by the slot numbers that scoped nodes get at start-up. An array indexed by slot would
 * make each request pay for every provider in the app, so this is a hash table of what the scope has used:
 * slot and value side by side, a power of two long, at most half full, with 0 in the free places.
 */
export interface Slots {
  slots: unknown[]
  slotsUsed: number
}

/** Shared by every scope that holds nothing. It is full by the rule above, so it is never written to. */
export const NO_SLOTS: unknown[] = [0, undefined]

/** What `read` gives for a slot with no value. `undefined` is a value like any other. */
export const EMPTY: unique symbol = Symbol('empty')

let lastSlot = 0

/** Slot numbers are even, so that masking one gives the index of a pair. */
export function newSlot(): number {
  lastSlot += 2
  return lastSlot
}

function indexOf(table: unknown[], slot: number): number {
  const mask = table.length - 2
  let index = slot & mask
  while (table[index] !== slot && table[index] !== 0) index = (index + 2) & mask
  return index
}

export function read({ slots }: Slots, slot: number): unknown {
  const index = indexOf(slots, slot)
  return slots[index] === 0 ? EMPTY : slots[index + 1]
}

export function write(holder: Slots, slot: number, value: unknown): void {
  if (++holder.slotsUsed * 4 > holder.slots.length) holder.slots = grown(holder.slots)
  put(holder.slots, slot, value)
}

function put(table: unknown[], slot: number, value: unknown): void {
  const index = indexOf(table, slot)
  table[index] = slot
  table[index + 1] = value
}

function grown(table: unknown[]): unknown[] {
  // biome-ignore format: a literal is the cheapest array to make
  if (table === NO_SLOTS) return [0, null, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  const larger: unknown[] = new Array(table.length * 4).fill(0)
  for (let index = 0; index < table.length; index += 2) {
    if (table[index] !== 0) put(larger, table[index] as number, table[index + 1])
  }
  return larger
}

/**
 * A scope's values, by the slot numbers that scoped nodes get at start-up. An array indexed by slot would
 * make each request pay for every provider in the app, so this is a hash table of what the scope has used:
 * slot and value side by side, a power of two long, never full, with 0 in the free places.
 */
export interface Slots {
  slots: unknown[]
  /** How many more values may go in before the table has to grow. */
  room: number
}

/** Shared by every scope that holds nothing. It comes with no room, so it is never written to. */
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
  let index = indexOf(holder.slots, slot)
  if (holder.slots[index] === 0) {
    if (holder.room === 0) {
      grow(holder)
      index = indexOf(holder.slots, slot)
    }
    holder.room--
    holder.slots[index] = slot
  }
  holder.slots[index + 1] = value
}

/** A table in which each of these slots has its place, and no value yet. */
export function tableFor(slots: readonly number[]): Slots {
  const holder = { slots: NO_SLOTS, room: 0 }
  for (const slot of slots) write(holder, slot, EMPTY)
  return holder
}

function grow(holder: Slots): void {
  const table = holder.slots
  if (table === NO_SLOTS) {
    holder.slots = youngArray(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
    holder.room = 7
    return
  }
  const larger: unknown[] = new Array(table.length * 4)
  // `fill` would leave optimised code for the runtime, which costs more than all the rest.
  for (let index = 0; index < larger.length; index += 2) larger[index] = 0
  holder.slots = larger
  holder.room = larger.length / 4
  for (let index = 0; index < table.length; index += 2) {
    if (table[index] !== 0) write(holder, table[index] as number, table[index + 1])
  }
}

/**
 * As cheap as a literal, but with no allocation site. Once V8 has seen a site's arrays survive, as they all do
 * during a major collection, it makes the later ones in the old generation, and each keeps a request's services.
 */
export function youngArray(...items: unknown[]): unknown[] {
  return items
}

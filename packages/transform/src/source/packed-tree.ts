// A syntax tree as one array of numbers. As objects, the trees of a thousand files take tens of megabytes,
// and the garbage collector spends more time on moving them than the parser did on making them.
import type { Program } from 'oxc-parser'

type Holder = unknown[] | Record<string, unknown>

// A value is one number, whose two lowest bits say what it is. The contents of lists and objects come later, in
// the order in which they were met: a list's length and its items, or an object's shape and its values.
const INTEGER = 0
const CONSTANT = 1
const LIST = 2
const OBJECT = 3
/** Most lists are empty, and this stands for the whole of one. */
const EMPTY_LIST = 4 | LIST

/** Every string and other primitive in any packed tree, each once. */
const constants: unknown[] = []
const constantCodes = new Map<unknown, number>()
const NULL = constantCode(null)
const FALSE = constantCode(false)

/** The keys of an object, and their place in `shapes`. */
interface Shape {
  keys: string[]
  code: number
}

const shapes: string[][] = []
const shapesByName = new Map<string, Shape>()
/** For each type of node, the shape of the last one. The next nearly always has the same. */
const lastShapes = new Map<unknown, Shape>()
/** Where a tree is written before its length is known. */
let draft = new Int32Array(1 << 12)

/** Leaves out links to parents, what is noted on nodes under symbols, and the values of regular expressions. */
export function pack(program: Program): Int32Array {
  const holders: object[] = [program]
  let at = 0
  for (let index = 0; index < holders.length; index++) {
    const holder = holders[index] as Holder
    at = Array.isArray(holder) ? packList(holder, at, holders) : packObject(holder, at, holders)
  }
  return draft.slice(0, at)
}

export function unpack(codes: Int32Array): Program {
  const holders: Holder[] = [{}]
  let at = 0
  for (const holder of holders) {
    const head = codes[at++] as number
    if (Array.isArray(holder))
      while (holder.length < head) holder.push(decode(codes[at++] as number, holders))
    else for (const key of shapes[head] as string[]) holder[key] = decode(codes[at++] as number, holders)
  }
  return holders[0] as unknown as Program
}

function packList(list: unknown[], start: number, holders: object[]): number {
  let at = write(start, list.length)
  for (const item of list) at = write(at, codeOf(item, holders))
  return at
}

function packObject(object: Record<string, unknown>, start: number, holders: object[]): number {
  let shape = lastShapes.get(object.type)
  let at = write(start, 0)
  for (const key in object) {
    if (key !== shape?.keys[at - start - 1]) shape = undefined
    at = write(at, key === 'parent' ? NULL : codeOf(object[key], holders))
  }
  if (shape?.keys.length !== at - start - 1) {
    shape = shapeOf(Object.keys(object))
    lastShapes.set(object.type, shape)
  }
  draft[start] = shape.code
  return at
}

function shapeOf(keys: string[]): Shape {
  const name = keys.join()
  const shape = shapesByName.get(name) ?? { keys, code: shapes.push(keys) - 1 }
  shapesByName.set(name, shape)
  return shape
}

function codeOf(value: unknown, holders: object[]): number {
  if (value === null) return NULL
  if (value === false) return FALSE
  if (typeof value === 'number' && (value << 2) >> 2 === value) return (value << 2) | INTEGER
  if (typeof value !== 'object') return constantCode(value)
  const isList = Array.isArray(value)
  if (isList && value.length === 0) return EMPTY_LIST
  holders.push(value)
  return isList ? LIST : OBJECT
}

function decode(code: number, holders: Holder[]): unknown {
  if ((code & 3) === INTEGER) return code >> 2
  if ((code & 3) === CONSTANT) return constants[code >> 2]
  const holder = code === OBJECT ? {} : []
  if (code !== EMPTY_LIST) holders.push(holder)
  return holder
}

function constantCode(value: unknown): number {
  let code = constantCodes.get(value)
  if (code === undefined) {
    code = ((constants.push(value) - 1) << 2) | CONSTANT
    constantCodes.set(value, code)
  }
  return code
}

/** Says where the next number goes. */
function write(at: number, code: number): number {
  if (at === draft.length) {
    const larger = new Int32Array(at * 2)
    larger.set(draft)
    draft = larger
  }
  draft[at] = code
  return at + 1
}

// A syntax tree as one array of numbers. As objects, the trees of a thousand files take tens of megabytes,
// and the garbage collector spends more time on moving them than the parser did on making them.
import type { Program } from 'oxc-parser'

type Fields = Record<string, unknown>
type Holder = unknown[] | Fields

// The lowest bits of a value's number say what it is. The contents of lists and objects come later, in the order in
// which they were met: a list's length and its items, or an object's shape and its values.
const KIND_BITS = 3
const INTEGER = 0
const CONSTANT = 1
const LIST = 2
const EMPTY_LIST = 3
const OBJECT = 4
/** An identifier with nothing on it, as a third of all nodes are. Its start and its end follow at once. */
const NAME = 5

/** Every string and other primitive in any packed tree, each once. */
const constants: unknown[] = [null, false]
const constantPlaces = new Map<unknown, number>()

/** The keys of an object, in order. */
interface Shape {
  keys: string[]
  /** In `shapes`. */
  place: number
}

const shapes: string[][] = []
const shapesByKeys = new Map<string, Shape>()
/** For each type of node, the shape of the last one. The next nearly always has the same. */
const lastShapes = new Map<unknown, Shape>()

/** Where a tree is written until its length is known. */
let draft = new Int32Array(1 << 12)
let length = 0

/** Leaves out links to parents, what is noted on nodes under symbols, and the values of regular expressions. */
export function pack(program: Program): Int32Array {
  const holders: object[] = [program]
  length = 0
  for (let index = 0; index < holders.length; index++) {
    const holder = holders[index] as Holder
    if (Array.isArray(holder)) packList(holder, holders)
    else packObject(holder, holders)
  }
  return draft.slice(0, length)
}

function packList(list: unknown[], holders: object[]): void {
  write(list.length)
  for (let index = 0; index < list.length; index++) packValue(list[index], holders)
}

function packObject(object: Fields, holders: object[]): void {
  const head = length
  write(0)
  let shape = lastShapes.get(object.type)
  let count = 0
  for (const key in object) {
    if (key !== shape?.keys[count++]) shape = undefined
    packValue(key === 'parent' ? null : object[key], holders)
  }
  if (shape?.keys.length !== count) {
    shape = shapeOf(Object.keys(object))
    lastShapes.set(object.type, shape)
  }
  draft[head] = shape.place
}

function packValue(value: unknown, holders: object[]): void {
  if (typeof value === 'number' && (value << KIND_BITS) >> KIND_BITS === value)
    write((value << KIND_BITS) | INTEGER)
  else if (typeof value !== 'object' || value === null) write((placeOf(value) << KIND_BITS) | CONSTANT)
  else if (Array.isArray(value) && value.length === 0) write(EMPTY_LIST)
  else if (isPlainName(value)) {
    write((placeOf(value.name) << KIND_BITS) | NAME)
    write(value.start)
    write(value.end)
  } else {
    holders.push(value)
    write(Array.isArray(value) ? LIST : OBJECT)
  }
}

function isPlainName(value: object): value is { name: string; start: number; end: number } {
  const node = value as Fields
  return (
    node.type === 'Identifier' &&
    node.typeAnnotation === null &&
    node.optional === false &&
    (node.decorators as unknown[]).length === 0
  )
}

function placeOf(constant: unknown): number {
  if (constant === null) return 0
  if (constant === false) return 1
  let place = constantPlaces.get(constant)
  if (place === undefined) {
    place = constants.push(constant) - 1
    constantPlaces.set(constant, place)
  }
  return place
}

function shapeOf(keys: string[]): Shape {
  const name = keys.join()
  const shape = shapesByKeys.get(name) ?? { keys, place: shapes.push(keys) - 1 }
  shapesByKeys.set(name, shape)
  return shape
}

function write(code: number): void {
  if (length === draft.length) {
    const larger = new Int32Array(length * 2)
    larger.set(draft)
    draft = larger
  }
  draft[length++] = code
}

export function unpack(codes: Int32Array): Program {
  const holders: Holder[] = [{}]
  let at = 0
  const read = () => codes[at++] as number
  const readValue = (): unknown => {
    const code = read()
    const rest = code >> KIND_BITS
    const kind = code - (rest << KIND_BITS)
    if (kind === INTEGER) return rest
    if (kind === CONSTANT) return constants[rest]
    if (kind === NAME) {
      const name = constants[rest]
      return {
        type: 'Identifier',
        decorators: [],
        name,
        optional: false,
        typeAnnotation: null,
        start: read(),
        end: read(),
      }
    }
    const holder = kind === OBJECT ? {} : []
    if (kind !== EMPTY_LIST) holders.push(holder)
    return holder
  }
  for (const holder of holders) {
    const head = read()
    if (Array.isArray(holder)) while (holder.length < head) holder.push(readValue())
    else for (const key of shapes[head] as string[]) holder[key] = readValue()
  }
  return holders[0] as unknown as Program
}

import type { Class, Node } from 'oxc-parser'
import { isAmbient } from '../follow/block-names.ts'
import { followValue } from '../follow/follow-name.ts'
import type { Declaration } from '../follow/search.ts'
import { describesItself } from '../signature/constructors.ts'
import { declaredValue } from '../signature/runtime-value.ts'
import { writeSignature } from '../signature/write-signature.ts'
import { definitionOf } from '../source/definitions.ts'
import { isClass, parentOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'

/** Gives a signature to each plain class that an `injectables` list holds, in this file or another. */
export function signListedClasses(plan: Plan): void {
  const { module, output } = plan
  const seen = new Set<Node>()
  const sign = (value: string, target: Class) =>
    `${output.helper('withSignature')}(${value}, ${writeSignature(module, output, target, { keys: 'either' })})`

  const visitOwn = (entry: Node) => {
    const node = definitionOf(entry)
    if (seen.has(node)) return
    seen.add(node)
    if (isClass(node)) plan.described.add(node)
    else if (node.type !== 'Identifier' && node.type !== 'MemberExpression')
      entriesOf(plan, node).forEach(visitOwn)
    else signImported(node)
  }

  // `Users` becomes `(withSignature(Users, …), Users)`, and a list from another file has a call for each class.
  const signImported = (entry: Node) => {
    const calls = importedClasses(plan, entry, seen).flatMap(({ target, declaration, isEntry }) => {
      const value = isEntry ? module.file.textOf(entry) : declaredValue(module, declaration)?.(output)
      return value ? sign(value, target) : []
    })
    if (calls.length === 0) return
    const holder = parentOf(entry)
    const name = holder?.type === 'Property' && holder.shorthand ? `${module.file.textOf(entry)}: ` : ''
    output.surround(entry.start, entry.end, `${name}(${calls.join(', ')}, `, ')')
  }

  module.parsed.listings.forEach(visitOwn)
}

interface ImportedClass {
  target: Class
  declaration: Declaration
  /** The entry is this class itself, and not a list that holds it. */
  isEntry: boolean
}

function importedClasses(plan: Plan, entry: Node, seen: Set<Node>, isEntry = true): ImportedClass[] {
  const { module } = plan
  const { node, declaration } = followValue(module.reader, entry)
  if (seen.has(node) || isAmbient(node)) return []
  seen.add(node)
  if (!isClass(node)) return entriesOf(plan, node).flatMap((each) => importedClasses(plan, each, seen, false))
  if (module.has(node)) plan.described.add(node)
  return declaration && !module.has(node) && !describesItself(module, node)
    ? [{ target: node, declaration, isEntry }]
    : []
}

/** What an array, a record or `named(…)` holds. */
function entriesOf({ module }: Plan, node: Node): Node[] {
  let entries: (Node | null)[] = []
  if (node.type === 'ArrayExpression') entries = node.elements
  else if (node.type === 'ObjectExpression') entries = node.properties
  else if (module.isCallTo(node, 'named')) entries = node.arguments
  return entries.flatMap((entry) => {
    if (entry?.type === 'SpreadElement') return entry.argument
    return entry?.type === 'Property' ? entry.value : (entry ?? [])
  })
}

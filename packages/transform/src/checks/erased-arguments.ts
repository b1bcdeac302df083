import type { CallExpression, Node } from 'oxc-parser'
import { followValue } from '../follow/follow-name.ts'
import { isWireupSpecifier } from '../follow/wireup-exports.ts'
import type { Module } from '../signature/module.ts'
import { importedAs } from '../source/definitions.ts'
import type { Diagnostic } from '../source/diagnostic.ts'
import { holderOf, isClass, keyName, unwrap } from '../source/nodes.ts'
import { writtenAs } from '../source/parsed-file.ts'

/** The methods of a container or a scope that take a key. Nothing tells here whose method is called. */
const TAKES_A_KEY = /^(get|getAsync|has|set|override|inject|pick)$/

/**
 * Warns of a key such as `Repository<Order>` in `get(Repository<Order>)`. The compiler erases the type arguments,
 * and the bare class that is left matches a `Repository<User>` just as well.
 */
export function findErasedArguments(module: Module): Diagnostic[] {
  return module.parsed.instantiations
    .filter((node) => isKey(module, node) && isClass(followValue(module.reader, node).node))
    .map((node) => {
      const written = writtenAs(node)
      const cause = `The type arguments of \`${written}\` are erased here, so as a key it matches every \`${writtenAs(unwrap(node))}\`.`
      return module.file.diagnose('ERASED_TYPE_ARGUMENTS', node, cause, `write \`keyOf<${written}>()\`.`)
    })
}

function isKey(module: Module, node: Node): boolean {
  let part = node
  let holder = holderOf(part)
  // A key may be in a list or among options, as in `{ deps: [Key] }`.
  while (holder && /^(ArrayExpression|ObjectExpression|Property)$/.test(holder.type)) {
    // A listed class builds itself, and is right for any type arguments.
    if (holder.type === 'Property' && keyName(holder.key, holder.computed) === 'injectables') return false
    part = holder
    holder = holderOf(part)
  }
  if (holder?.type !== 'CallExpression') return false
  const position = holder.arguments.findIndex((argument) => unwrap(argument) === unwrap(part))
  return position >= 0 && takesKeys(module, holder, position, part === node)
}

function takesKeys(module: Module, { callee }: CallExpression, position: number, isWhole: boolean): boolean {
  const name = module.wireupName(callee)
  // The type arguments of their target are read.
  if (name === 'factory' || name === 'worker') return position !== 0
  if (name === 'decorate') return position !== 1
  if (name === 'named') return false
  const target = unwrap(callee)
  const specifier = importedAs(target, 'value')?.specifier
  // A class that comes after the key is a value, as in `instance(Key, Box<User>)`.
  if (name || (specifier && isWireupSpecifier(specifier))) return position === 0 || !isWhole
  const method = target.type === 'MemberExpression' && keyName(target.property, target.computed)
  return position === 0 && TAKES_A_KEY.test(method || '')
}

import type { CallExpression, Class, Node } from 'oxc-parser'
import { EVERYWHERE } from '../follow/resolve-type.ts'
import { isWireupSpecifier } from '../follow/wireup-exports.ts'
import { readAmbient } from '../signature/read-parameter.ts'
import { writeParameter } from '../signature/write-parameter.ts'
import { importedAs } from '../source/definitions.ts'
import { descendants, holderOf, isClass, parentOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'

/** Lists on each class the fields that start as `injected(…)`, so that core can check them before it builds one. */
export function listInjectedFields({ module, output }: Plan): void {
  const fieldsByClass = new Map<Class, string[]>()
  for (const { call, name } of module.calls) {
    const field = name === 'injected' ? holderOf(call) : undefined
    if ((field?.type !== 'PropertyDefinition' && field?.type !== 'AccessorProperty') || field.static) continue
    const owner = parentOf(parentOf(field) as Node)
    if (!owner || !isClass(owner) || !canRunTwice(call)) continue
    const parameter = readAmbient(module, field, call, EVERYWHERE)
    // A copy of the key has the edits that `keyOf` needs. With a line break, it would move the lines after it.
    const [argument] = call.arguments
    const key = argument && output.text.slice(argument.start, argument.end)
    if (!parameter.isAmbient || key?.includes('\n')) continue
    const written = writeParameter(module, output, key ? { ...parameter, key: () => key } : parameter)
    fieldsByClass.set(owner, [...(fieldsByClass.get(owner) ?? []), written])
  }
  for (const [{ body }, fields] of fieldsByClass) {
    const key = `${output.global('Symbol')}.for("wireup.fields")`
    output.text.prependLeft(body.start + 1, ` static [${key}] = [${fields.join(', ')}];`)
  }
}

/** The check works the key out once more, so that must call nothing but Wireup. */
function canRunTwice(call: CallExpression): boolean {
  return descendants(call).every(
    (node) =>
      node.type !== 'NewExpression' &&
      (node.type !== 'CallExpression' ||
        isWireupSpecifier(importedAs(node.callee, 'value')?.specifier ?? '')),
  )
}

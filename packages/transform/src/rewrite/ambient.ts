import type { CallExpression, Node } from 'oxc-parser'
import { EVERYWHERE } from '../follow/resolve-type.ts'
import { readAmbient } from '../signature/read-parameter.ts'
import { checkParameter, writeStandalone } from '../signature/write-parameter.ts'
import { holderOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'

/** Tells each bare `injected()` what to resolve, from the type or the name of what it initialises. */
export function completeInjected({ module, output }: Plan): void {
  for (const { call, name } of module.calls) {
    if (name !== 'injected' || call.arguments.length > 0) continue
    const parameter = readAmbient(module, placeOf(call), call, EVERYWHERE)
    checkParameter(parameter)
    if (!parameter.named && !parameter.fields && !parameter.config && !parameter.name) {
      const cause = 'This `injected()` has no type or name to go by.'
      throw module.file.error('UNUSABLE_TYPE', call, cause, 'pass the key: `injected(Key)`.')
    }
    const resolved = `${output.helper('fromAmbient')}(${writeStandalone(module, output, parameter, false)})`
    output.text.update(call.start, call.end, resolved)
  }
}

function placeOf(call: CallExpression): Node {
  const holder = holderOf(call)
  switch (holder?.type) {
    case 'AssignmentPattern':
      return holder.left
    case 'VariableDeclarator':
      return holder.id
    case 'PropertyDefinition':
    case 'AccessorProperty':
      return holder
    default:
      return call
  }
}

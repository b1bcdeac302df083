import type { CallExpression, Node } from 'oxc-parser'
import { followValue } from '../follow/follow-name.ts'
import { EVERYWHERE } from '../follow/resolve-type.ts'
import { importsWireup } from '../follow/wireup-exports.ts'
import { readAmbient } from '../signature/read-parameter.ts'
import { checkParameter, writeStandalone } from '../signature/write-parameter.ts'
import { holderOf, keyName, unwrap } from '../source/nodes.ts'
import { fileOf } from '../source/parsed-file.ts'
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

/** Finds a bare `container.injected()` in a file's text. Such a file need import nothing from Wireup. */
export const CONTAINER_INJECTED = /\.injected\s*(<[^()]*>)?\(\s*\)/

/** Gives each bare `container.injected()` the same description, as its argument. */
export function completeContainerInjected({ module, output }: Plan): void {
  for (const call of module.parsed.calls) {
    const callee = unwrap(call.callee)
    if (call.arguments.length > 0 || callee.type !== 'MemberExpression' || module.wireupName(callee)) continue
    if (keyName(callee.property, callee.computed) !== 'injected') continue
    // Without a checker, an object counts as a container if the file that declares it imports Wireup.
    if (!importsWireup(fileOf(followValue(module.reader, callee.object).node).code)) continue
    const parameter = readAmbient(module, placeOf(call), call, EVERYWHERE)
    checkParameter(parameter)
    if (parameter.named || parameter.fields || parameter.config || parameter.name)
      output.text.prependLeft(call.end - 1, writeStandalone(module, output, parameter, false))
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

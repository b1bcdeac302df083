import { propertiesOf } from '../follow/properties.ts'
import { EVERYWHERE } from '../follow/resolve-type.ts'
import { allOf } from '../signature/read-parameter.ts'
import { readType } from '../signature/read-type.ts'
import { checkParameter, writeStandalone } from '../signature/write-parameter.ts'
import { writtenAs } from '../source/parsed-file.ts'
import type { Plan } from './plan.ts'

/** Gives each `cradle<T>()` its type, with every field, as an argument. */
export function completeCradle({ module, output }: Plan): void {
  for (const { call, name } of module.calls) {
    if (name !== 'cradle' || call.arguments.length > 0) continue
    const [argument] = call.typeArguments?.params ?? []
    const refusal = (cause: string, fix: string) =>
      module.file.error('UNUSABLE_TYPE', argument ?? call, cause, fix)
    if (!argument) throw refusal('`cradle` needs a type.', 'write `cradle<Services>()`.')
    const type = { type: argument, context: EVERYWHERE }
    const dependency = readType(module, type)
    const { named, unfollowed, collection, lazy, optional, qualifier } = dependency
    if (!named || unfollowed || collection || lazy || optional || qualifier) {
      const cause = `\`${writtenAs(argument)}\` ${unfollowed ?? 'is no named object type'}, so no parameter could ask for it.`
      throw refusal(cause, 'use an interface, or an alias of an object type.')
    }
    const fields = allOf(module, propertiesOf(module.reader, named.written ?? type))
    if (!fields) {
      const cause = `Not every field of \`${writtenAs(argument)}\` can be read.`
      throw refusal(cause, 'declare its fields in an interface, without a mapped or computed type.')
    }
    const parameter = { ...dependency, node: call, type, fields }
    checkParameter(parameter)
    output.text.appendLeft(call.end - 1, writeStandalone(module, output, parameter, true))
  }
}

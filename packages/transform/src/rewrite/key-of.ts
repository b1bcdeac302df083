import { EVERYWHERE } from '../follow/resolve-type.ts'
import { readType } from '../signature/read-type.ts'
import { writeStandalone } from '../signature/write-parameter.ts'
import { writtenAs } from '../source/parsed-file.ts'
import type { Plan } from './plan.ts'

/** Gives each `keyOf<T>()` its type as an argument. */
export function completeKeyOf({ module, output }: Plan): void {
  const { file } = module
  for (const { call, name } of module.calls) {
    if (name !== 'keyOf' || call.arguments.length > 0) continue
    const [argument] = call.typeArguments?.params ?? []
    if (!argument)
      throw file.error('UNUSABLE_TYPE', call, '`keyOf` needs a type.', 'write `keyOf<Mailer>()`.')
    const type = { type: argument, context: EVERYWHERE }
    const dependency = readType(module, type)
    const { named, config, unfollowed, problem } = dependency
    if (problem || !(named || config) || unfollowed) {
      const cause = `\`${writtenAs(problem?.node ?? argument)}\` ${problem?.cause ?? unfollowed ?? 'has no name'}, so it has no key.`
      throw file.error(
        'UNUSABLE_TYPE',
        argument,
        cause,
        problem?.fix ?? 'use a type whose declaration can be found, or a token.',
      )
    }
    output.text.appendLeft(
      call.end - 1,
      writeStandalone(module, output, { ...dependency, node: call, type }, true),
    )
  }
}

import { listSome } from '../errors/list.ts'
import type { Need } from '../keys/dependency.ts'
import { isKey } from '../keys/key.ts'
import { keysFit } from '../keys/type-fit.ts'
import type { Binding } from '../providers/bindings.ts'
import type { Registry } from '../providers/registry.ts'

/** For a need that has no provider: names those that would have filled it, had their `when` been true. */
export function switchedOffFix(
  { key, qualifier, name }: Need & { readonly name?: string | undefined },
  { conditions }: Registry,
): string | undefined {
  const fits = (binding: Binding): boolean =>
    binding.key === name ||
    (isKey(key) && binding.qualifier === qualifier && keysFit(binding.key, key) !== 'no')
  const off = conditions.off.filter(({ bindings }) => bindings.some(fits))
  if (off.length === 0) return undefined
  const names = listSome(off, (each) => each.name, 'and')
  const cause =
    off.length === 1 ? 'is off, as its `when` is false' : 'are off, as the `when` of each is false'
  return `${names} ${cause}. Change the config, or give what needs it the same \`when\`.`
}

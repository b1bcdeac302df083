import type { Reader } from '../follow/reader.ts'
import { referenceTo, textOf } from '../follow/reference.ts'
import type { Written } from '../follow/resolve-type.ts'
import type { Dependency, Description } from './read-type.ts'

/** One that `isProvided` also lists its supertypes. */
export function describeType(
  reader: Reader,
  { type, named, alias }: Pick<Dependency, 'named' | 'alias'> & { type?: Written },
  isProvided: boolean,
): Description {
  const ref = named && referenceTo(reader, named.written, named.resolved, isProvided)
  return {
    type: type && JSON.stringify(textOf(reader, type)),
    ref: ref?.id || ref?.args ? JSON.stringify(ref) : undefined,
    alias: alias && JSON.stringify(referenceTo(reader, alias.written, alias.resolved, isProvided)),
  }
}

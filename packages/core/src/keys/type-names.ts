import { type Key, keyName } from './key.ts'
import type { TypeReference } from './signature-format.ts'
import { identityOf } from './type-key.ts'

/** Generated code can have thousands of namesakes, and a few show where they differ. */
const MOST_COMPARED = 8

/** A key's name, followed by the files that tell it from other keys of that name: `Logger (src/log.ts)`. */
export function distinctName(key: Key, namesakes: readonly Key[], name: string = keyName(key)): string {
  const own = filesOf(key)
  const others = namesakes.slice(0, MOST_COMPARED).flatMap((other) => (other === key ? [] : [filesOf(other)]))
  const telling = own.filter((file, index) => others.some((files) => files[index] !== file))
  const files = [...new Set(telling)].filter(Boolean)
  return files.length > 0 ? `${name} (${files.join(', ')})` : name
}

function filesOf(key: Key): (string | undefined)[] {
  const { reference, args } = identityOf(key)
  return args === '' || !reference ? [reference?.file] : filesIn(reference)
}

function filesIn({ file, args = [] }: TypeReference): (string | undefined)[] {
  return [file, ...args.flatMap(filesIn)]
}

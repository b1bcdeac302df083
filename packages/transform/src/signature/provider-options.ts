import type { Node } from 'oxc-parser'
import { definitionOf } from '../source/definitions.ts'
import { keyName } from '../source/nodes.ts'

/**
 * Where a target's keys come from: its `types`, a `deps` list, or `either` when the options can't be
 * read here. Types that a `deps` list replaces are neither checked nor imported.
 */
export type KeySource = 'types' | 'deps' | 'either'

/** Whether a provider's options have a field, or `undefined` where that can't be told from here. */
export function hasOption(options: Node | undefined, field: string): boolean | undefined {
  if (!options) return false
  const node = definitionOf(options)
  if (node.type !== 'ObjectExpression')
    return node.type === 'Identifier' && node.name === 'undefined' ? false : undefined
  const fields = node.properties.map(
    (entry) => entry.type === 'Property' && keyName(entry.key, entry.computed),
  )
  return fields.includes(field) ? true : fields.every(Boolean) ? false : undefined
}

export function keySource(options: Node | undefined): KeySource {
  const hasDeps = hasOption(options, 'deps')
  return hasDeps === undefined ? 'either' : hasDeps ? 'deps' : 'types'
}

import { warn } from '../errors/warn.ts'
import type { Node } from '../graph/node.ts'

/** `@wireup/transactions` marks its generators with this. */
const TRANSACTION = Symbol.for('wireup.transaction')

const warned = new WeakSet<object>()

/** Warns of a singleton that is a transaction, which is what a factory with no `lifetime` makes of one. */
export function warnIfTransaction(generator: object, { recipe }: Node): void {
  if (!(TRANSACTION in generator) || warned.has(recipe)) return
  warned.add(recipe)
  const source = recipe.at ? `\n  Source: ${recipe.at}` : ''
  warn(
    'SHARED_TRANSACTION',
    `${recipe.name} is a transaction and a singleton, so every request shares it. It commits only when the container closes, with the writes of failed requests too.\n  Fix: Give its provider lifetime: 'scoped' and close: 'before-response'.${source}`,
  )
}

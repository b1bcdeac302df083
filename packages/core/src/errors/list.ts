const SHOWN = 5

/** Names the first few items and counts the rest, so that a message stays short however many there are. */
export function listSome<T>(items: readonly T[], nameOf: (item: T) => string, last: 'and' | 'or'): string {
  const names = items.slice(0, SHOWN).map(nameOf)
  if (items.length > SHOWN) names.push(`${items.length - SHOWN} more`)
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} ${last} ${names.at(-1)}` : names.join()
}

/** What a statement does to the transaction that it is sent in. */
export type Statement =
  | { readonly kind: 'query' | 'begin' | 'set' | 'commit' | 'rollback' }
  | { readonly kind: 'savepoint' | 'release' | 'rollback to'; readonly name: string }

/** The reply to a statement that was answered without the database. It has the fields that the libraries read. */
export interface Reply {
  readonly command: string
  readonly rows: never[]
  readonly fields: never[]
  readonly rowCount: null
}

/** Stands between a library and its connection, and decides what becomes of each statement. */
export interface Gate {
  /** `run` sends the statement to the database. A gate may call it late, again or never. */
  send<Result>(text: string, run: () => Promise<Result>): Promise<Result | Reply>
  /** Throws unless the connection may be used. It is for streams, which have no promise to reject. */
  assertOpen(): void
}

const QUERY: Statement = { kind: 'query' }

const MAY_BE_CONTROL = /^\s*(?:begin|start|set|commit|end|prepare|rollback|abort|savepoint|release|--|\/\*)/i
const COMMENTS = /--.*|\/\*[\s\S]*?\*\//g
const FORMS: readonly (readonly [Statement['kind'], RegExp])[] = [
  ['begin', /^(?:begin|start transaction)(?: [a-z, ]*)?$/i],
  ['set', /^set transaction [a-z, ]*$/i],
  ['commit', /^(?:(?:commit|end)(?: work| transaction)?|prepare transaction '[^']*')$/i],
  ['rollback', /^(?:rollback|abort)(?: work| transaction)?$/i],
  ['savepoint', /^savepoint ("[^"]+"|\w+)$/i],
  ['release', /^release(?: savepoint)? ("[^"]+"|\w+)$/i],
  ['rollback to', /^rollback(?: work| transaction)? to(?: savepoint)? ("[^"]+"|\w+)$/i],
]

export function readStatement(text: string): Statement {
  if (!MAY_BE_CONTROL.test(text)) return QUERY
  const plain = text
    .replace(COMMENTS, ' ')
    .replace(/\s+/g, ' ')
    .replace(/^ | ?;? ?$/g, '')
  for (const [kind, form] of FORMS) {
    const match = form.exec(plain)
    if (!match) continue
    const [, name] = match
    if (name === undefined) return { kind } as Statement
    return { kind, name: name.startsWith('"') ? name.slice(1, -1) : name.toLowerCase() } as Statement
  }
  return QUERY
}

export function reply(command: string): Reply {
  return { command, rows: [], fields: [], rowCount: null }
}

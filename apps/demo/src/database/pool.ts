/** A connection that is one caller's alone, until it is released. */
export interface Connection {
  query(sql: string, values: unknown[]): Promise<{ rows: unknown[] }>
  /** Say if it is broken, or may still be in a transaction, so that nobody else gets it in that state. */
  release(broken?: boolean): void
}

/** Lends connections, and makes callers wait when all are in use. */
export interface Pool {
  connect(): Promise<Connection>
  end(): Promise<void>
}

import { transaction } from '@wireup/transactions/pg'
import type { Database } from './database.ts'
import type { migrations } from './migrations.ts'

/** Any number would do, but every release must use the same one. */
const MIGRATION_LOCK = 7_411_001

/** Applies the migrations that the database has not had yet: all of them, or none. */
export async function migrate(db: Database, known: typeof migrations): Promise<void> {
  // The loop's body runs once. It commits if it reaches its end, and rolls back otherwise.
  for await (const tx of transaction(db.pool)) {
    // A second process waits here, and then finds the work done. Even `if not exists` races without a lock.
    await tx.query('select pg_advisory_xact_lock($1)', [MIGRATION_LOCK])
    await tx.query('create schema if not exists ledger')
    await tx.query(`create table if not exists ledger.migrations (
      version integer primary key,
      applied_at timestamptz not null default now()
    )`)

    const current = (await tx.query('select version from ledger.migrations')).rows.length
    if (current > known.length) {
      throw new Error(
        `The database has version ${current} of the schema, and this code knows only ${known.length}. Run a newer release.`,
      )
    }
    for (const [index, statements] of known.slice(current).entries()) {
      for (const statement of statements) await tx.query(statement)
      await tx.query('insert into ledger.migrations (version) values ($1)', [current + index + 1])
    }
  }
}

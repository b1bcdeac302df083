/**
 * The statements of each version of the schema, from version 1. A database remembers the versions that it
 * has had, so add to the end of this list, and never edit what is in it.
 */
export const migrations: readonly (readonly string[])[] = [
  [
    `create table ledger.users (
      id integer generated always as identity primary key,
      name text not null unique
    )`,
    // Money is in cents. The upper bound is the largest integer that a JavaScript number holds exactly.
    `create table ledger.accounts (
      id integer generated always as identity primary key,
      owner_id integer not null references ledger.users,
      name text not null,
      balance bigint not null check (balance between 0 and 9007199254740991),
      unique (owner_id, name)
    )`,
    `create table ledger.transfers (
      id bigint generated always as identity (maxvalue 9007199254740991) primary key,
      from_id integer not null references ledger.accounts,
      to_id integer not null references ledger.accounts check (to_id <> from_id),
      amount bigint not null check (amount between 1 and 9007199254740991),
      memo text not null,
      idempotency_key text,
      created_at timestamptz not null default clock_timestamp(),
      unique (from_id, idempotency_key)
    )`,
    // Two for each transfer: what it did to one account, and the balance that it left there.
    `create table ledger.entries (
      account_id integer not null references ledger.accounts,
      transfer_id bigint not null references ledger.transfers,
      amount bigint not null,
      balance bigint not null,
      primary key (account_id, transfer_id)
    )`,
  ],
  // Sample rows. As a migration, they go in exactly once.
  [
    `insert into ledger.users (name) values ('alice'), ('bob'), ('carol')`,
    `insert into ledger.accounts (owner_id, name, balance)
      values (1, 'checking', 100000), (1, 'savings', 500000), (2, 'checking', 25000), (3, 'checking', 0)`,
  ],
]

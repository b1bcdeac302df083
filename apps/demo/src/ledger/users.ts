import { type Config, injectable } from '@wireup/core'
import type { Database } from '../database/database.ts'
import { Refusal } from './refusal.ts'

export interface User {
  id: number
  name: string
}

@injectable
export class UserService {
  constructor(
    private db: Database,
    private pageSize: Config<'users.pageSize', number>,
  ) {}

  /** One page of users. For the next page, pass the last id of this one. */
  list(after = 0): Promise<User[]> {
    return this.db.query('select id, name from ledger.users where id > $1 order by id limit $2', [
      after,
      this.pageSize,
    ])
  }

  /** Believes the name that it is given. A real service would check a session or a token here. */
  async identify(name: string | null | undefined): Promise<User> {
    if (!name) throw new Refusal('unknown-user', 'No user was named. Send a header such as x-user: alice.')
    const [user] = await this.db.query<User>('select id, name from ledger.users where name = $1', [name])
    if (!user) throw new Refusal('unknown-user', `There is no user named ${JSON.stringify(name)}.`)
    return user
  }
}

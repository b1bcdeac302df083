import { factory, type HttpRequest } from '@wireup/core'
import type { User, UserService } from './users.ts'

/** Whom this request, command or job is for. */
export interface CurrentUser extends User {}

/** Where there is no request, `scope.set(keyOf<CurrentUser>(), user)` takes the place of this. */
export const currentUser = factory(
  async (request: HttpRequest, users: UserService): Promise<CurrentUser> =>
    users.identify(request.headers.get('x-user')),
  { lifetime: 'scoped' },
)

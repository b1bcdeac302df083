import type { Container, Injected } from '@wireup/core'
import { type ExecutionResult, GraphQLError } from 'graphql'
import { createSchema, createYoga, type Plugin } from 'graphql-yoga'
import { type Servable, servable } from '../http/listen.ts'
import type { AccountService } from '../ledger/accounts.ts'
import type { CurrentUser } from '../ledger/current-user.ts'
import { parse, transferOrder } from '../ledger/input.ts'
import { Refusal } from '../ledger/refusal.ts'
import type { TransferService } from '../ledger/transfers.ts'
import { asUser } from './as-user.ts'

const typeDefs = /* GraphQL */ `
  "A whole number, which may be too large for an Int."
  scalar Cents
  type User { id: Int!, name: String! }
  type Account { id: Int!, name: String!, balance: Cents! }
  type Transfer { id: ID!, from: Int!, to: Int!, amount: Cents!, memo: String! }
  type Query { me: User!, accounts: [Account!]! }
  type Mutation { transfer(from: Int!, to: Int!, amount: Cents!, memo: String, key: String): Transfer! }
`

const resolvers = {
  Query: {
    me: (_parent: unknown, _args: unknown, user: Injected<CurrentUser>) => user,
    accounts: (_parent: unknown, _args: unknown, accounts: Injected<AccountService>) => accounts.list(),
  },
  Mutation: {
    transfer: (_parent: unknown, args: unknown, transfers: Injected<TransferService>) =>
      transfers.send(parse(transferOrder, args)),
  },
}

/** The resolvers of one operation share a scope, and so a transaction: all its transfers happen, or none. */
function useScope(container: Container): Plugin {
  return {
    onExecute({ executeFn, setExecuteFn }) {
      setExecuteFn((args) =>
        asUser(container, args.contextValue.request.headers.get('x-user'), async () => {
          const result: ExecutionResult = await executeFn(args)
          // GraphQL returns its errors, whereas only one that is thrown rolls the scope back.
          if (result.errors) throw new AggregateError(result.errors)
          return result
        }).catch((error: unknown) => {
          const errors = error instanceof AggregateError ? error.errors : [error]
          return { data: null, errors: errors.map(exposeRefusal) }
        }),
      )
    },
  }
}

/** Yoga logs and masks every error that was not made for the client. */
function exposeRefusal(error: GraphQLError): GraphQLError {
  const cause = error.originalError ?? error
  if (!(cause instanceof Refusal)) return error
  return new GraphQLError(cause.message, { path: error.path, extensions: { code: cause.reason } })
}

export async function createApp(container: Container): Promise<Servable> {
  await container.start()
  const schema = createSchema({ typeDefs, resolvers })
  const yoga = createYoga({
    schema,
    plugins: [useScope(container)],
    cors: false,
    graphiql: false,
    logging: 'warn',
  })
  return servable(yoga, container)
}

import { createRequire } from 'node:module'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { ApolloDriver } from '@nestjs/apollo'
import { type CallHandler, Inject, Injectable, UseFilters, UseGuards, UseInterceptors } from '@nestjs/common'
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter'
import {
  Args,
  Context,
  GraphQLModule,
  GraphQLSchemaHost,
  Mutation,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql'
import { currentScope, factory, type HttpRequest, type Injectables, injected } from '@wireup/core'
import { catchError, from, of, race } from 'rxjs'
import { describe, expect, it } from 'vitest'
import { createApp, createContext, listen, type Platform, platforms } from '../fixtures/apps.ts'
import { ledger, Session, Transaction } from '../fixtures/ledger.ts'
import { watchWarnings } from '../fixtures/warnings.ts'
import { fromNest, type Injected, Wired } from '../index.ts'

// Vite would load a second copy of graphql, beside the one that Nest has.
const { graphql, parse, subscribe } = createRequire(import.meta.url)('graphql')

const typeDefs = `
  type Account { balance: String, broken: String }
  type Query { partly: [String], method: String, account: Account, guarded: String }
  type Mutation {
    write(row: String): String
    wired(row: String): String
    filtered(row: String): String
    swallowed(row: String): String
    each(rows: [[String]]): [[String]]
    overtaken: String
    emitting(row: String): String
  }
  type Subscription { ticks: Int }
`

const swallow = {
  intercept: (_: unknown, next: CallHandler) => next.handle().pipe(catchError(() => of('fine'))),
}

const answerFirst = {
  intercept: (_: unknown, next: CallHandler) => race(next.handle(), from(nextTurn('fallback'))),
}

@Injectable()
@Resolver('Account')
class Bank {
  constructor(@Inject(EventEmitter2) private events: EventEmitter2) {}

  @Query()
  partly() {
    return ['a', Promise.reject(new Error('no b'))]
  }

  @Mutation()
  each(@Args('rows') rows: string[][], tx: Injected<Transaction>) {
    const write = async (row: string) => {
      await nextTurn()
      tx.rows.push(row)
      if (row === 'bad') throw new Error('refused')
      return row
    }
    // biome-ignore lint/suspicious/noThenProperty: as an ORM's query, it runs each time that it is awaited
    return rows.map((some) => some.map((row) => ({ then: (...ends) => write(row).then(...ends) })))
  }

  @Mutation()
  @UseInterceptors(answerFirst)
  async overtaken(tx: Injected<Transaction>) {
    for (const row of ['a', 'b', 'c']) tx.rows.push(await nextTurn(row))
  }

  @Mutation()
  emitting(@Args('row') row: string) {
    return `${this.events.emit('write', row)}`
  }

  @OnEvent('write')
  async listen(row: string, tx: Injected<Transaction>) {
    tx.rows.push(await nextTurn(row))
    if (row === 'bad') throw new Error('refused')
  }

  @Query()
  method(request: Injected<HttpRequest>) {
    return request.method
  }

  @Query()
  account(session: Injected<Session>) {
    return { uses: session.users.push('account') }
  }

  @Query()
  @UseGuards({ canActivate: () => injected(Session).users.push('guard') < 0 })
  guarded() {}

  @ResolveField()
  balance(session: Injected<Session>) {
    return `${session.users.push('balance')}`
  }

  @ResolveField()
  broken() {
    throw new Error('no such field')
  }

  @Mutation()
  write(@Args('row') row: string, @Context('req') _request: unknown, tx: Injected<Transaction>) {
    tx.rows.push(row)
    if (row === 'bad') throw new Error('refused')
    return 'written'
  }

  @Mutation()
  wired(@Wired(Transaction) tx: Transaction, @Args('row') row: string) {
    return `${tx.rows.push(row)}`
  }

  @Mutation()
  @UseFilters({ catch: (error: Error) => `sorry: ${error.message}` })
  filtered(@Args('row') row: string, tx: Injected<Transaction>) {
    tx.rows.push(row)
    throw new Error('refused')
  }

  @Mutation()
  @UseInterceptors(swallow)
  async swallowed(@Args('row') row?: string) {
    if (row) (await currentScope().getAsync(Transaction)).rows.push(row)
    throw new Error('hidden')
  }

  @Subscription()
  async *ticks(session: Injected<Session>) {
    for (;;) yield { ticks: session.users.push(injected(Session) === session ? 'tick' : 'lost') }
  }
}

async function serve(platform: Platform, moved?: Injectables) {
  const { wireup, log, lines } = ledger(moved ?? [])
  const imports = [
    GraphQLModule.forRoot({ driver: ApolloDriver, typeDefs, playground: false }),
    EventEmitterModule.forRoot(),
    wireup,
  ]
  const app = await createApp(platform, { imports, providers: moved ? [] : [Bank] })
  const fetch = await listen(app)
  const ask = async (query: string) => {
    const headers = { 'content-type': 'application/json' }
    const response = await fetch('/graphql', { method: 'POST', headers, body: JSON.stringify({ query }) })
    const { data, errors = [] } = await response.json()
    return [response.status, data, ...errors.map(({ message }: Error) => message)]
  }
  return { ask, log, lines, schema: app.get(GraphQLSchemaHost).schema }
}

describe.each(platforms)('GraphQL on %s', (platform) => {
  it("gives resolvers and field resolvers the request's scope", async () => {
    const { ask, lines } = await serve(platform)
    expect(await ask('{ method account { balance } }')).toEqual([
      200,
      { method: 'POST', account: { balance: '2' } },
    ])
    expect(await lines(1)).toEqual(['closed account,balance'])
  })

  it('commits or rolls back each mutation by itself, before the response', async () => {
    const { ask, log } = await serve(platform)
    const query = `mutation {
      a: write(row: "a") b: write(row: "bad") c: write(row: "conflict") d: wired(row: "d") e: filtered(row: "e")
    }`
    const data = { a: 'written', b: null, c: null, d: '1', e: 'sorry: refused' }
    expect(await ask(query)).toEqual([200, data, 'refused', 'conflict'])
    expect(log).toEqual([
      'commit a',
      'rollback bad: refused',
      'rollback conflict: conflict',
      'commit d',
      'rollback e: refused',
    ])
  })

  it('withholds a result that an interceptor made of an error, if a write was rolled back', async () => {
    const { ask, log } = await serve(platform)
    expect(await ask('mutation { a: swallowed(row: "a") b: swallowed }')).toEqual([
      200,
      { a: null, b: 'fine' },
      expect.stringContaining('not committed'),
    ])
    expect(log).toEqual(['rollback a: hidden'])
  })

  it('commits after each promise in a list, and withholds the list if one of them rejects', async () => {
    const { ask, log } = await serve(platform)
    const query = 'mutation { a: each(rows: [["a"], ["b"]]) b: each(rows: [["bad", "c"]]) }'
    expect(await ask(query)).toEqual([200, { a: [['a'], ['b']], b: null }, 'refused'])
    expect(log).toEqual(['commit a,b', 'rollback bad,c: refused'])
  })

  it('leaves the rest of a list alone if nothing was rolled back', async () => {
    const { ask } = await serve(platform)
    expect(await ask('{ partly }')).toEqual([200, { partly: ['a', null] }, 'no b'])
  })

  it('rolls back a resolver that an interceptor has answered for, once it has ended', async () => {
    const { ask, log } = await serve(platform)
    const withheld = expect.stringContaining('not committed')
    expect(await ask('mutation { overtaken }')).toEqual([200, { overtaken: null }, withheld])
    expect(log).toEqual(['rollback a,b,c: REQUEST_FAILED'])
  })

  it("commits after a resolver's listener, and withholds the result if that throws", async () => {
    const { ask, log } = await serve(platform)
    const answer = await ask('mutation { a: emitting(row: "a") b: emitting(row: "bad") }')
    expect(answer).toEqual([200, { a: 'true', b: null }, expect.stringContaining('not committed')])
    expect(log).toEqual(['commit a', 'rollback bad: refused'])
  })

  it('fails the request when a guard refuses, or a field resolver throws', async () => {
    const { ask, lines } = await serve(platform)
    expect(await ask('{ guarded }')).toEqual([200, { guarded: null }, 'Forbidden resource'])
    expect(await ask('{ account { broken } }')).toEqual([200, { account: { broken: null } }, 'no such field'])
    expect(await lines(2)).toEqual(['failed guard: Forbidden resource', 'failed account: no such field'])
  })
})

describe('GraphQL with no request', () => {
  it('gives each resolver a scope of its own', async () => {
    const { schema, lines } = await serve('express')
    const { data } = await graphql({ schema, source: '{ account { balance } }', contextValue: {} })
    expect(data).toEqual({ account: { balance: '1' } })
    expect(await lines(2)).toEqual(['closed account', 'closed balance'])
  })

  it("keeps a subscription's scope until the client unsubscribes", async () => {
    const { schema, log, lines } = await serve('express')
    const events = await subscribe({ schema, document: parse('subscription { ticks }'), contextValue: {} })
    await events.next()
    expect([(await events.next()).value.data.ticks, log]).toEqual([2, []])
    await events.return()
    expect(await lines(1)).toEqual(['closed tick,tick'])
  })
})

describe("a resolver that is a singleton of Wireup's", () => {
  it('is served, with its scope, its parameters and the enhancers that are objects', async () => {
    const warnings = watchWarnings()
    const { ask, log } = await serve('express', [factory(Bank), fromNest(EventEmitter2)])
    expect(await ask('mutation { wired(row: "a") filtered(row: "b") }')).toEqual([
      200,
      { wired: '1', filtered: 'sorry: refused' },
    ])
    expect(log).toEqual(['commit a', 'rollback b: refused'])
    expect(await ask('{ account { balance } guarded }')).toEqual([
      200,
      { account: { balance: expect.any(String) }, guarded: null },
      'Forbidden resource',
    ])
    expect(warnings).toEqual([])
  })

  it('is refused a guard, and warned of other enhancers, that it names by class', async () => {
    const warnings = watchWarnings()
    class Admins {
      canActivate = () => false
    }
    class Trim {
      transform = (value: string) => value.trim()
    }
    @Resolver()
    class Secrets {
      @Query()
      @UseGuards(Admins)
      guarded(@Args('name', Trim) _name: string) {}
    }
    await expect(createContext({ imports: [ledger(factory(Secrets)).wireup] })).rejects.toMatchObject({
      code: 'NEST_METADATA_IGNORED',
      message: expect.stringContaining('Wireup builds Secrets, so Nest never runs its Admins.'),
    })
    expect(warnings).toEqual([expect.stringContaining('never runs its Trim')])
  })
})

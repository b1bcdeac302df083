import { EventEmitter, once } from 'node:events'
import type { AddressInfo, Server as NetServer } from 'node:net'
import {
  type CallHandler,
  Controller,
  ForbiddenException,
  Inject,
  type ModuleMetadata,
  Scope,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import {
  ClientProxyFactory,
  EventPattern,
  MessagePattern,
  Payload,
  RpcException,
  Server,
  Transport,
} from '@nestjs/microservices'
import { WsAdapter } from '@nestjs/platform-ws'
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets'
import { injectable, injected } from '@wireup/core'
import {
  catchError,
  concat,
  firstValueFrom,
  from,
  fromEvent,
  lastValueFrom,
  map,
  NEVER,
  of,
  takeUntil,
  throwError,
  toArray,
} from 'rxjs'
import { describe, expect, it, onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import { createApp, createContext, listen, moduleOf } from '../fixtures/apps.ts'
import { ledger, Session, Transaction } from '../fixtures/ledger.ts'
import { type Injected, Wired } from '../index.ts'

const use = (who: string) => injected(Session).users.push(who) > 0
const turn = () => new Promise((resolve) => setImmediate(resolve))
const tcp = (port: number) => ({ transport: Transport.TCP, options: { host: '127.0.0.1', port } }) as const

@injectable({ lifetime: 'scoped' })
class Caller {
  readonly role = 'guest'
}

describe.each(['a microservice', 'a hybrid app'])('a message to %s', (kind) => {
  async function connect(metadata: ModuleMetadata) {
    const options = { logger: false, abortOnError: false } as const
    const app = kind === 'a hybrid app' ? await createApp('express', metadata) : undefined
    const service =
      app?.connectMicroservice(tcp(0)) ??
      (await NestFactory.createMicroservice(moduleOf(metadata), { ...tcp(0), ...options }))
    if (!app) onTestFinished(() => service.close())
    await app?.init()
    await service.listen()
    const { port } = service.unwrap<NetServer>().address() as AddressInfo
    const client = ClientProxyFactory.create(tcp(port))
    onTestFinished(() => client.close())
    const send = (pattern: string, data: unknown = {}) =>
      lastValueFrom(client.send(pattern, data).pipe(toArray())).catch((error) => error.message)
    return { client, send }
  }

  it('gets services for its parameters, and never its payload', async () => {
    @Controller()
    class Messages {
      @MessagePattern('typed')
      typed(caller: Injected<Caller>) {
        return caller.role
      }
      @MessagePattern('wired')
      wired(@Wired(Caller) caller: Caller) {
        return caller.role
      }
      @MessagePattern('both')
      both(data: { role: string }, @Wired(Caller) caller: Caller) {
        return `${data.role} ${caller.role}`
      }
    }
    const { send } = await connect({ imports: [ledger(Caller).wireup], controllers: [Messages] })
    const replies = ['typed', 'wired', 'both'].map((pattern) => send(pattern, { role: 'admin' }))
    expect(await Promise.all(replies)).toEqual([['guest'], ['guest'], ['admin guest']])
    expect(new Messages().wired({ role: 'fake' } as never)).toBe('fake')
  })

  it('has one scope for its guard, interceptor, pipe, handler and filter', async () => {
    const { wireup, lines } = ledger()
    @Controller({ scope: Scope.REQUEST })
    @UseGuards({ canActivate: () => use('guard') })
    @UseInterceptors({
      intercept: (_: unknown, next: CallHandler) => (use('interceptor') ? next.handle() : of()),
    })
    @UseFilters({ catch: () => of(use('filter') && 'sorry') })
    class Messages {
      @MessagePattern('go')
      go(@Payload({ transform: () => use('pipe') }) _: unknown, session: Injected<Session>) {
        session.users.push('handler')
        throw new Error('boom')
      }
    }
    const { send } = await connect({ imports: [wireup], controllers: [Messages] })
    expect(await send('go')).toEqual(['sorry'])
    expect(await lines(1)).toEqual(['failed guard,interceptor,pipe,handler,filter: boom'])
  })

  it('commits before its reply, and is answered with an error if that fails or it throws', async () => {
    const { wireup, log } = ledger()
    @Controller()
    class Messages {
      @MessagePattern('write')
      write(row: string, tx: Injected<Transaction>) {
        tx.rows.push(row)
        if (row === 'bad') throw new RpcException('refused')
        return 'written'
      }
      @MessagePattern('stream')
      stream(row: string, tx: Injected<Transaction>) {
        tx.rows.push(row)
        return of('written', 'twice')
      }
      @MessagePattern('swallow')
      @UseInterceptors({
        intercept: (_: unknown, next: CallHandler) => next.handle().pipe(catchError(() => of('ok'))),
      })
      swallow(row: string, tx: Injected<Transaction>) {
        tx.rows.push(row)
        throw new Error('hidden')
      }
    }
    const { send } = await connect({ imports: [wireup], controllers: [Messages] })
    const outcome = async (pattern: string, row: string) => [await send(pattern, row), log.at(-1)]
    expect(await outcome('write', 'a')).toEqual([['written'], 'commit a'])
    expect(await outcome('stream', 'b')).toEqual([['written', 'twice'], 'commit b'])
    for (const pattern of ['write', 'stream']) {
      expect(await outcome(pattern, 'conflict')).toEqual([
        'Internal server error',
        'rollback conflict: conflict',
      ])
    }
    expect(await outcome('swallow', 'c')).toEqual(['Internal server error', 'rollback c: hidden'])
    expect(await send('write', 'bad')).toBe('refused')
    await expect.poll(() => log.at(-1)).toBe('rollback bad: refused')
  })

  it('fails when a guard refuses it, or a request-scoped provider cannot be built', async () => {
    const { wireup, lines } = ledger()
    @Controller()
    @UseGuards({ canActivate: () => !use('guard') })
    class Guarded {
      @MessagePattern('guarded')
      go() {}
    }
    @Controller()
    class Broken {
      constructor(@Inject('broken') readonly broken: unknown) {}
      @MessagePattern('broken')
      go() {}
    }
    const useFactory = () => use('provider') && Promise.reject(new ForbiddenException())
    const providers = [{ provide: 'broken', scope: Scope.REQUEST, useFactory }]
    const { send } = await connect({ imports: [wireup], controllers: [Guarded, Broken], providers })
    expect([await send('guarded'), await send('broken')]).toEqual([
      'Forbidden resource',
      'Internal server error',
    ])
    expect(await lines(2)).toEqual(['failed guard: REQUEST_FAILED', 'failed provider: REQUEST_FAILED'])
  })

  it('keeps its scope through a stream, and for a handler that an interceptor has given up on', async () => {
    const { wireup, lines } = ledger()
    const events = new EventEmitter()
    @Controller()
    class Messages {
      @MessagePattern('stream')
      stream() {
        const values = concat(of(1), from(turn()).pipe(map(() => 2))).pipe(map((n) => use(`value ${n}`) && n))
        return concat(
          values,
          throwError(() => new RpcException('cut')),
        )
      }
      @MessagePattern('slow')
      @UseInterceptors({
        intercept: (_: unknown, next: CallHandler) =>
          concat(next.handle().pipe(takeUntil(fromEvent(events, 'timeout'))), of('too slow')),
      })
      async slow() {
        await turn()
        events.emit('timeout')
        await once(events, 'go')
        use('late')
      }
    }
    const { send } = await connect({ imports: [wireup], controllers: [Messages] })
    expect([await send('stream'), await send('slow')]).toEqual(['cut', ['too slow']])
    events.emit('go')
    expect(await lines(2)).toEqual(['failed value 1,value 2: cut', 'closed late'])
  })

  it('gives each handler of one event a scope of its own', async () => {
    const { wireup, lines } = ledger()
    @Controller()
    class Events {
      @EventPattern('paid')
      ship(order: string, tx: Injected<Transaction>) {
        tx.rows.push(`ship ${order}`)
      }
      @EventPattern('paid')
      mail(order: string, tx: Injected<Transaction>) {
        tx.rows.push(`mail ${order}`)
        throw new Error('no address')
      }
    }
    const { client } = await connect({ imports: [wireup], controllers: [Events] })
    await lastValueFrom(client.emit('paid', '7'), { defaultValue: undefined })
    expect((await lines(2)).sort()).toEqual(['commit ship 7', 'rollback mail 7: no address'])
  })
})

it('closes the scope of a stream that a custom transport drops, or takes one reply of', async () => {
  const { wireup, lines } = ledger()
  class Direct extends Server {
    listen = (ready: () => void) => ready()
    close() {}
    on() {}
    unwrap = () => undefined as never
  }
  @Controller()
  class Messages {
    @MessagePattern('go')
    go(name: string) {
      use(name)
      return concat(of(1), NEVER)
    }
  }
  const strategy = new Direct()
  const root = moduleOf({ imports: [wireup], controllers: [Messages] })
  const service = await NestFactory.createMicroservice(root, { strategy, logger: false })
  onTestFinished(() => service.close())
  await service.listen()
  await strategy.getHandlerByPattern('go')?.('dropped')
  await lines(1)
  await firstValueFrom(await strategy.getHandlerByPattern('go')?.('one'))
  expect(await lines(2)).toEqual(['closed dropped', 'closed one'])
})

it("refuses a handler whose service parameter the transform didn't see, as it would get the payload", async () => {
  @Controller()
  class Messages {
    @MessagePattern('role')
    role(_caller: Caller) {}
  }
  await expect(
    createContext({ imports: [ledger(Caller).wireup], controllers: [Messages] }),
  ).rejects.toMatchObject({
    code: 'TRANSFORM_MISSING',
    message: expect.stringContaining('Messages.role'),
  })
})

describe('a gateway', () => {
  async function connect(metadata: ModuleMetadata) {
    const app = await createApp('express', metadata)
    app.useWebSocketAdapter(new WsAdapter(app))
    await listen(app)
    const socket = new WebSocket((await app.getUrl()).replace('http', 'ws'))
    onTestFinished(() => socket.terminate())
    await once(socket, 'open')
    const emit = (event: string, data?: unknown) => socket.send(JSON.stringify({ event, data }))
    const send = async (event: string, data?: unknown) => {
      emit(event, data)
      return JSON.parse(String((await once(socket, 'message'))[0]))
    }
    return { socket, emit, send }
  }

  it('commits each message before its reply, and rolls back one that throws', async () => {
    const { wireup, log, lines } = ledger()
    @WebSocketGateway()
    @UseFilters({
      catch: (error, host) =>
        host
          .switchToWs()
          .getClient()
          .send(`"${error.code ?? error.message}"`),
    })
    class Chat {
      @SubscribeMessage('typed')
      typed(@MessageBody() row: string, tx: Injected<Transaction>) {
        tx.rows.push(row)
        if (row === 'bad') throw new Error('refused')
        return 'written'
      }
      @SubscribeMessage('wired')
      wired(_client: unknown, @Wired(Transaction) tx: Transaction) {
        return tx.rows.push('wired')
      }
    }
    const { send } = await connect({ imports: [wireup], providers: [Chat] })
    expect([await send('typed', 'a'), ...log]).toEqual(['written', 'commit a'])
    expect(await send('wired', { rows: ['forged'] })).toBe(1)
    expect([await send('typed', 'conflict'), await send('typed', 'bad')]).toEqual([
      'COMMIT_FAILED',
      'refused',
    ])
    expect((await lines(4)).slice(1)).toEqual([
      'commit wired',
      'rollback conflict: conflict',
      'rollback bad: refused',
    ])
  })

  it('fails a message that a guard refuses, and a stream whose client leaves', async () => {
    const { wireup, lines } = ledger()
    @WebSocketGateway()
    class Chat {
      @SubscribeMessage('guarded')
      @UseGuards({ canActivate: () => !use('guard') })
      guarded() {}
      @SubscribeMessage('stream')
      stream() {
        return concat(of(use('stream')), NEVER)
      }
    }
    const { socket, emit, send } = await connect({ imports: [wireup], providers: [Chat] })
    emit('stream')
    await once(socket, 'message')
    void send('guarded')
    await lines(1)
    socket.close()
    expect(await lines(2)).toEqual(['failed guard: REQUEST_FAILED', 'failed stream: REQUEST_ABORTED'])
  })

  it('injects its connection hooks', async () => {
    const { wireup, lines } = ledger()
    @WebSocketGateway()
    class Chat {
      afterInit(_server: unknown, session: Injected<Session>) {
        session.users.push('init')
      }
      handleConnection(_client: unknown, session: Injected<Session>) {
        session.users.push('connect')
      }
      handleDisconnect(_client: unknown, @Wired(Session) session: Session) {
        session.users.push('disconnect')
      }
    }
    const { socket } = await connect({ imports: [wireup], providers: [Chat] })
    socket.close()
    expect(await lines(3)).toEqual(['closed init', 'closed connect', 'closed disconnect'])
  })

  it('is refused an injected connection hook while it is request-scoped', async () => {
    @WebSocketGateway()
    class Chat {
      handleConnection(_client: unknown, _session: Injected<Session>) {}
    }
    const providers = [{ provide: Chat, useClass: Chat, scope: Scope.REQUEST }]
    await expect(createApp('express', { imports: [ledger().wireup], providers })).rejects.toMatchObject({
      code: 'SCOPE_REQUIRED',
      message: expect.stringContaining('Chat.handleConnection'),
    })
  })
})
